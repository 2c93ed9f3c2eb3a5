import base64
import binascii
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core import alarms
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.imports.kinds import Change
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.models import BaseStation, Device, Kind, Network
from kopis.centre.warning.registers.base import REGION, PlacedRegister, Register, name_column
from kopis.centre.warning.registers.groups import DMR_ADDRESS
from kopis.protocols.jsvv import Layer
from kopis.protocols.jsvv.service import KeyPair, Keys
from kopis.protocols.jsvv.service.settings import KEY_LENGTH
from kopis.tables import Column, Integer, Parsed, Row, Table
from kopis.tables.positions import position_columns
from kopis.words import Words

KEY_COLUMNS = {
    "primary_tx": "primární klíč TX",
    "primary_rx": "primární klíč RX",
    "backup_tx": "záložní klíč TX",
    "backup_rx": "záložní klíč RX",
}


def _key(text: str) -> bytes:
    try:
        if len(key := base64.b64decode(text, validate=True)) == KEY_LENGTH:
            return key
    except (binascii.Error, ValueError):
        pass
    raise ValueError(Words("a key is 44 characters of Base64", "klíč má 44 znaků v Base64"))


class Networks(Register[Network]):
    """Keys can be written, and are never shown or exported here."""

    kind = "warning-networks"
    title = gettext_lazy("Regional networks")
    right = "siren.keys"
    model = Network
    key = "region"
    listed = ("region", "check_minutes", "sensor_minutes")
    table = Table(
        REGION,
        Column("check_minutes", "minut mezi kontrolami", Integer(1, 10_080), example=60),
        Column("sensor_minutes", "minut mezi odečty čidel", Integer(1, 10_080), example=10),
        *(Column(name, czech, Parsed(_key)) for name, czech in KEY_COLUMNS.items()),
    )

    def store(self, thing: Network, row: Row) -> Change:
        change = super().store(thing, row)
        if any(given := [row[name] for name in KEY_COLUMNS]):
            if not all(given):
                raise BadEntry("primary_tx", _("Give all four keys, or none."))
            is_new = keys.set_keys(thing.region, Keys(KeyPair(*given[:2]), KeyPair(*given[2:])), self.by)
            return Change.CHANGED if is_new and change is Change.UNCHANGED else change
        return change

    def fill(self, thing: Network, values: dict[str, Any]) -> None:
        if thing.pk and values["region"] != thing.region:
            raise BadEntry("region", _("A network stays in its region."))
        super().fill(thing, values)

    def save(self, thing: Network, row: Row) -> None:
        thing.save(update_fields=["check_minutes", "sensor_minutes"] if thing.pk else None)

    def remove(self, thing: Network) -> None:
        raise Refused(_("A network stays in its region."))


class BaseStations(PlacedRegister[BaseStation]):
    kind = "base-stations"
    title = gettext_lazy("Base stations")
    model = BaseStation
    key = "number"
    table = Table(
        Column("number", "číslo", Integer(1), required=True, unique=True, example=6301),
        name_column("Javořice", unique=False),
        Column("layer", "vrstva", Integer(1, 2), required=True, example=1),
        REGION,
        *position_columns(),
        Column("monitor", "adresa DMR kontrolního prvku", DMR_ADDRESS),
    )

    def visible(self) -> QuerySet[BaseStation]:
        return super().visible().select_related("monitor")

    def row_of(self, thing: BaseStation) -> dict[str, Any]:
        return super().row_of(thing) | {"monitor": thing.monitor and thing.monitor.dmr_address}

    def fill(self, thing: BaseStation, values: dict[str, Any]) -> None:
        if address := values.get("monitor"):
            monitors = Device.objects.filter(network=values["region"], dmr_address=address)
            if values["layer"] == Layer.FIRST:  # its check is a silent test, which would start a motor
                monitors = monitors.exclude(kind=Kind.ROTARY).exclude(pocsag_address=None)
            if not (monitor := monitors.first()):
                message = _(
                    "A monitor is a device in this region. For layer 1 it is on both layers, and not rotary."
                )
                raise BadEntry("monitor", message)
            values["monitor"] = monitor
        super().fill(thing, values)

    def remove(self, thing: BaseStation) -> None:
        alarms.clear("warning.station_down", thing.pk)
        thing.delete()
