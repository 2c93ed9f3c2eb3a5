from typing import Any

from django.db.models import ProtectedError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.places.models import Area
from kopis.centre.warning.models import AutonomousSystem, Group
from kopis.centre.warning.registers.addresses import AddressBook
from kopis.centre.warning.registers.base import REGION, Register, name_column
from kopis.protocols.jsvv.service.settings import LAST_ADDRESS, LAST_POCSAG_ADDRESS
from kopis.tables import Choice, Column, Digits, Integer, Table, Text

POCSAG_ADDRESS = Integer(1, LAST_POCSAG_ADDRESS)
DMR_ADDRESS = Integer(1, LAST_ADDRESS)
MUNICIPALITY = Column("municipality", "kód obce", Digits(6))

_KINDS = Choice({"a": "A", "b": "B", "district": ("okresní", "okres"), "region": ("krajská", "kraj")})


class Groups(Register[Group]):
    """An address that is left empty is allotted."""

    kind = "siren-groups"
    title = gettext_lazy("Groups of devices")
    model = Group
    table = Table(
        name_column("Pod přehradou Vír"),
        Column("kind", "druh", _KINDS, required=True, example="a"),
        REGION,
        Column("district", "kód okresu", Text(12)),
        MUNICIPALITY,
        Column("pocsag_address", "adresa POCSAG", POCSAG_ADDRESS, unique=True),
        Column("dmr_address", "adresa DMR", DMR_ADDRESS),
    )

    def fill(self, thing: Group, values: dict[str, Any]) -> None:
        super().fill(thing, {name: value for name, value in values.items() if value or "address" not in name})
        districts = Area.objects.filter(kind=Area.Kind.DISTRICT, region=thing.region)
        if thing.kind == Group.Kind.DISTRICT and not districts.filter(code=thing.district).exists():
            raise BadEntry("district", _("Give the code of a district in this region, such as CZ0632."))
        twins = Group.objects.filter(kind=thing.kind, region=thing.region).exclude(pk=thing.pk)
        if thing.dmr_address and (twin := twins.filter(dmr_address=thing.dmr_address).first()):
            message = _("The address {address} belongs to {name}.")
            raise BadEntry("dmr_address", message.format(address=thing.dmr_address, name=twin))
        _allot(thing, self.addresses)

    def remove(self, thing: Group) -> None:
        try:
            thing.delete()
        except ProtectedError:
            raise Refused(_("This group is a centre's planning zone.")) from None


class Systems(Register[AutonomousSystem]):
    kind = "autonomous-systems"
    title = gettext_lazy("Autonomous systems")
    model = AutonomousSystem
    table = Table(
        name_column("Městský rozhlas Telč"),
        Column("operator", "provozovatel", Text(200)),
        REGION,
        MUNICIPALITY,
    )


def area_group(kind: Group.Kind, code: str, addresses: AddressBook) -> Group:
    """A region's or a district's group, founded if there is none."""
    where = {"kind": kind, "region": code[:5], "district": code if kind == Group.Kind.DISTRICT else ""}
    if not (group := Group.objects.filter(**where).first()):
        group = Group(name=f"{Area.objects.get(code=code).name} ({code})", **where)
        _allot(group, addresses)
        group.save()
    return group


def _allot(group: Group, addresses: AddressBook) -> None:
    group.pocsag_address = group.pocsag_address or addresses.free_pocsag()
    group.dmr_address = group.dmr_address or addresses.free_dmr_group()
    addresses.share(group.pocsag_address)
