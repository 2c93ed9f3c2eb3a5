"""What an eCall's vehicle has said of itself, in a dispatcher's words."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Contact
from kopis.centre.calls.models import VehicleData
from kopis.centre.places.search.roadside import Carriageway, carriageway_at
from kopis.protocols import ecall
from kopis.protocols.ecall import Fuel

_FUELS = {
    Fuel.PETROL: _("petrol"),
    Fuel.DIESEL: _("diesel"),
    Fuel.CNG: "CNG",
    Fuel.LPG: "LPG",
    Fuel.ELECTRIC: _("electric drive"),
    Fuel.HYDROGEN: _("hydrogen"),
    Fuel.OTHER: _("another fuel"),
}
# By the beginning of the class; the first that fits.
_KINDS = {
    "M1": _("car"),
    "M": _("bus"),
    "N1": _("van"),
    "N": _("lorry"),
    "L": _("motorcycle"),
    "": _("other vehicle"),
}


@dataclass(frozen=True)
class Vehicle:
    msd: ecall.Msd

    @property
    def kind(self) -> str:
        own = self.msd.vehicle_class or ""
        return str(next(kind for start, kind in _KINDS.items() if own.startswith(start)))

    @property
    def fuels(self) -> list[tuple[str, bool]]:
        """Each with whether a crew must approach it differently."""
        return [(str(_FUELS[fuel]), fuel not in (Fuel.PETROL, Fuel.DIESEL)) for fuel in self.msd.fuels]

    @property
    def carriageway(self) -> Carriageway | None:
        if not (self.msd.position and self.msd.trusted and self.msd.direction is not None):
            return None
        return carriageway_at(self.msd.position, self.msd.direction)


def vehicle_of(contact: Contact) -> Vehicle | None:
    """By the last data that could be read."""
    readable = VehicleData.objects.filter(contact=contact, is_readable=True).order_by("id")
    return (
        Vehicle(ecall.read(bytes(last.content))) if contact.is_ecall and (last := readable.last()) else None
    )
