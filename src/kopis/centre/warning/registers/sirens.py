import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.approvals.rules import Rules
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import BadEntry, Forbidden, Refused
from kopis.centre.core.rights import require
from kopis.centre.imports.kinds import Change
from kopis.centre.imports.storing import REGION_CODES, named
from kopis.centre.units.models import Unit
from kopis.centre.warning import levels
from kopis.centre.warning.actions.devices import faults
from kopis.centre.warning.models import AutonomousSystem, Device, Group, Kind
from kopis.centre.warning.registers import towns
from kopis.centre.warning.registers.base import PlacedRegister, set_fields
from kopis.centre.warning.registers.groups import DMR_ADDRESS, POCSAG_ADDRESS, area_group
from kopis.centre.warning.registers.placing import Placer
from kopis.field.batteries import CHEMISTRIES
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import REGIONS
from kopis.geo.orps import ORPS
from kopis.protocols.jsvv import Edition
from kopis.protocols.jsvv.queue import DEFAULT_BLOCKING_TIME
from kopis.protocols.jsvv.service.settings import GROUPS
from kopis.tables import Choice, Column, Date, Flag, Integer, Many, Number, Parsed, Row, Table, Text
from kopis.tables.positions import position_of
from kopis.tables.sirens import SIREN_COLUMNS
from kopis.words import Words

_MOVE_KM = 0.05  # less is a corrected position
_POCSAG_GROUPS = 4  # 4.2.1
_LAYERS = Choice({"1": (), "2": (), "both": ("obě", "1+2", "1 a 2")})
_STATED = {"region": "stated_region", "municipality": "stated_municipality"}


def _municipality(text: str) -> str:
    if len(text) > 100 or (text.isdecimal() and not re.fullmatch("[0-9]{6}", text)):
        raise ValueError(
            Words("give a name, or a RÚIAN code of 6 digits", "uveďte název nebo šestimístný kód RÚIAN")
        )
    return text


class Sirens(PlacedRegister[Device]):
    kind = "sirens"
    title = gettext_lazy("Sirens and other devices")
    model = Device
    listed = ("name", "kind", "edition", "pocsag_address", "dmr_address", "groups")
    sections = (
        (gettext_lazy("Place"), ("latitude", "longitude", "municipality", "orp", "region", "move_consent")),
        (gettext_lazy("Addressing"), ("network", "layers", "pocsag_", "list_pages", "dmr_", "groups")),
        (gettext_lazy("Acoustics"), ("rating_db", "height_m", "spread_m")),
        (gettext_lazy("Battery"), ("battery_", "idle_ma", "active_a")),
    )
    table = Table(
        *(replace(c, kind=POCSAG_ADDRESS) if c.name == "pocsag_address" else c for c in SIREN_COLUMNS),
        Column("layers", "vrstvy", _LAYERS, aliases=("layer", "vrstva")),
        Column("municipality", "obec", Parsed(_municipality), aliases=("kód obce", "ruian")),
        Column("orp", "ORP", Choice({code: orp.name for code, orp in ORPS.items()})),
        Column("region", "kraj", REGION_CODES),
        Column("network", "síť", REGION_CODES, aliases=("rádiová síť",)),
        Column("list_pages", "čte seznamy", Flag(), default=False),
        Column("pocsag_region", "krajská adresa POCSAG", POCSAG_ADDRESS),
        Column("pocsag_district", "okresní adresa POCSAG", POCSAG_ADDRESS),
        Column("pocsag_groups", "skupinové adresy POCSAG", Many(POCSAG_ADDRESS)),
        Column("pocsag_test", "testovací adresa POCSAG", POCSAG_ADDRESS, unique=True),
        Column("dmr_address", "adresa DMR", DMR_ADDRESS, aliases=("dmr",), unique=True),
        Column("dmr_region", "krajská adresa DMR", DMR_ADDRESS),
        Column("dmr_district", "okresní adresa DMR", DMR_ADDRESS),
        Column("dmr_groups_a", "adresy DMR skupin A", Many(Integer(0, DMR_ADDRESS.most))),
        Column("dmr_groups_b", "adresy DMR skupin B", Many(Integer(0, DMR_ADDRESS.most))),
        Column("groups", "skupiny", Many(Text(100))),
        Column("blocking_time", "doba blokování", Integer(0, 300), default=DEFAULT_BLOCKING_TIME),
        Column("sensors", "počet čidel", Integer(1, 255), default=1),
        Column("unit", "jednotka", Text(100)),
        Column("system", "autonomní systém", Text(100), aliases=("ASV",)),
        Column("battery_chemistry", "typ akumulátoru", CHEMISTRIES),
        Column("battery_ah", "kapacita akumulátoru", Number(0, 10_000, unit="Ah")),
        Column("battery_installed", "akumulátor od", Date()),
        Column("battery_cells", "počet článků", Integer(1, 200)),
        Column("battery_years", "životnost akumulátoru", Integer(1, 30)),
        Column("idle_ma", "klidový odběr v mA", Number(0, 100_000, unit="mA")),
        Column("active_a", "odběr při signálu v A", Number(0, 1000, unit="A")),
        Column("device_type", "typové označení", Text(100), aliases=("model",)),
        Column("connected_on", "připojeno dne", Date()),
        Column("move_consent", "souhlas s přemístěním", Text(100)),
        Column("out_of_service", "mimo provoz", Flag(), default=False),
        most_rows=30_000,
    )

    def __init__(self, by: Actor) -> None:
        super().__init__(by)
        self.placer = Placer()
        self._rules = Rules()
        self._new: list[tuple[Device, list[Group]]] = []
        self._named_in_file: set[tuple[str, object]] = set()
        self._matched: set[int] = set()
        self._area_groups: dict[tuple[str, str], Group] = {}

    def visible(self) -> QuerySet[Device]:
        devices = levels.devices_of(self.by).select_related("unit", "system")
        return devices.prefetch_related("groups").order_by("name", "pk")

    def row_of(self, thing: Device) -> dict[str, Any]:
        return super().row_of(thing) | {
            **{column: getattr(thing, field) for column, field in _STATED.items()},
            "unit": thing.unit and thing.unit.name,
            "system": thing.system and thing.system.name,
            "groups": sorted(group.name for group in thing.groups.all()) if thing.pk else [],
        }

    def load(self, rows: list[Row], into: Device | None = None) -> Iterator[Change]:
        self._named_in_file = {key for row in rows for key in _address_keys(row)}
        pocsag = [row[name] for row in rows for name in row if name.startswith("pocsag_") and row[name]]
        self.addresses.keep_clear_of(
            (number for cell in pocsag for number in (cell if isinstance(cell, list) else [cell])),
            (row["dmr_address"] for row in rows),
        )
        yield from super().load(rows, into)
        Device.objects.bulk_create([device for device, _groups in self._new], batch_size=500)
        members = Group.members.through
        members.objects.bulk_create(
            members(group=group, device=device) for device, groups in self._new for group in groups
        )
        towns.presume_towns()

    def find(self, row: Row) -> Device | None:
        """By an address; else by name, kind and position, so that a row can give a device a new address."""
        for key in _address_keys(row):
            if device := self._known.get(key):
                return self._match(device)
        if (position := position_of(row)) and (
            device := self._known.get(("", (row["name"], row["kind"], *position)))
        ):
            is_anothers = not self._named_in_file.isdisjoint(_address_keys(vars(device)))
            return None if is_anothers or device.pk in self._matched else self._match(device)
        return None

    def fill(self, thing: Device, values: dict[str, Any]) -> None:
        values = {_STATED.get(name, name): value for name, value in values.items()}
        values["kind"] = str(values["kind"])
        for column, things in (("unit", Unit.objects.all()), ("system", AutonomousSystem.objects.all())):
            if values.get(column):
                values[column] = named(things, values[column], column)
        if values.get("layers"):  # its empty cells mean "allot", which has been done for a known device
            values = {n: v for n, v in values.items() if v or not n.startswith(("pocsag_", "dmr_"))}
        self.addresses.forget(thing)
        self._stored = dict(vars(thing))
        before = thing.connection
        set_fields(thing, values)
        self.placer.place(thing)
        thing.network = thing.network or self._stored["network"] or thing.region
        if thing.network != thing.region != self._stored["region"]:
            message = _("{name} stands in {region}, and is called on the network of {network}.")
            names = {"region": REGIONS[thing.region], "network": REGIONS[thing.network]}
            self.remarks.append(message.format(name=thing, **names))
        self._allot(thing, values.get("layers") or "")
        _check(thing)
        self._claim(thing)
        self._note_move(thing)
        if thing.connection != before:
            objections = self._rules.objections(thing.connection)
            self.remarks += [f"{thing}: {message} (JSVV {clause})" for clause, message in objections]

    def save(self, thing: Device, row: Row) -> None:
        groups = [self._group(name) for name in row["groups"] or []]
        if not thing.pk:
            self._new.append((thing, list(dict.fromkeys(groups))))
            return
        fields = (field for field in Device._meta.concrete_fields if not field.primary_key)
        thing.save(
            update_fields=[f.name for f in fields if getattr(thing, f.attname) != self._stored[f.attname]]
        )
        if "groups" in row.given() and set(groups) != set(thing.groups.all()):
            thing.groups.set(groups)

    def remove(self, thing: Device) -> None:
        if thing.deliveries.exists():
            raise Refused(_("Orders to this device are in the archive. Mark it as out of service instead."))
        faults.note(thing, dict.fromkeys(thing.faults.values_list("kind", flat=True), False))
        thing.delete()

    def require(self, thing: Device) -> None:
        try:
            require(self.by, self.right, thing.territory)
        except Forbidden:
            if (
                not thing.pk
                or not levels.devices_of(self.by).filter(pk=thing.pk, region=thing.region).exists()
            ):
                raise
            require(self.by, self.right)  # it is in the user's planning zone

    @cached_property
    def _known(self) -> dict[tuple[str, object], Device]:
        devices = Sirens(CENTRE).visible()
        by_spot = {("", (d.name, d.kind, d.latitude, d.longitude)): d for d in devices}
        return {key: device for device in devices for key in _address_keys(vars(device))} | by_spot

    @cached_property
    def _groups(self) -> dict[str, Group]:
        groups = Group.objects.within(self.by)
        return {group.name: group for group in groups.filter(kind__in=[Group.Kind.A, Group.Kind.B])}

    def _match(self, device: Device) -> Device:
        if device.pk in self._matched:
            raise Refused(_("Another row has an address of {name} too.").format(name=device))
        self._matched.add(device.pk)
        return device

    def _group(self, name: str) -> Group:
        if name not in self._groups:
            raise BadEntry("groups", _("“{name}” is not in the register.").format(name=name))
        return self._groups[name]

    def _note_move(self, device: Device) -> None:
        """A consent holds for one move."""
        old = self._stored
        if (
            device.pk
            and kilometres(old["latitude"], old["longitude"], device.latitude, device.longitude) > _MOVE_KM
        ):
            device.moved_on = timezone.localdate()
            if device.move_consent == old["move_consent"] and old["moved_on"] not in (None, device.moved_on):
                device.move_consent = ""

    def _allot(self, device: Device, layers: str) -> None:
        """A device that is new to a layer gets its own address there, and its region's and district's."""
        for layer, word, allot in (
            ("pocsag", "1", self.addresses.free_pocsag),
            ("dmr", "2", self.addresses.free_dmr),
        ):
            if layers not in (word, "both") or getattr(device, f"{layer}_address"):
                continue
            setattr(device, f"{layer}_address", allot())
            for kind, code in ((Group.Kind.REGION, device.network), (Group.Kind.DISTRICT, device.district)):
                if code.startswith(device.network) and not getattr(device, f"{layer}_{kind}"):
                    if (kind, code) not in self._area_groups:
                        self._area_groups[kind, code] = area_group(kind, code, self.addresses)
                    setattr(
                        device, f"{layer}_{kind}", getattr(self._area_groups[kind, code], f"{layer}_address")
                    )

    def _claim(self, device: Device) -> None:
        for column in (
            "pocsag_address",
            "pocsag_test",
            "pocsag_region",
            "pocsag_district",
            "pocsag_groups",
            "dmr_address",
        ):
            cell = getattr(device, column)
            for address in filter(None, cell if isinstance(cell, list) else [cell]):
                try:
                    if column == "dmr_address":
                        self.addresses.claim_dmr(address, device.name)
                    elif column in ("pocsag_address", "pocsag_test"):
                        self.addresses.claim(address, device.name)
                    else:
                        self.addresses.share(address)
                except Refused as refusal:
                    raise BadEntry(column, str(refusal)) from None


def _address_keys(values: dict[str, Any]) -> list[tuple[str, object]]:
    return [(name, values[name]) for name in ("pocsag_address", "dmr_address") if values[name]]


def _check(device: Device) -> None:
    if not device.pocsag_address and not device.dmr_address:
        raise BadEntry(
            "pocsag_address", _("Give an address, or say in the column “layers” where to allot one.")
        )
    if device.dmr_address and device.edition == Edition.Y2008:
        raise BadEntry("dmr_address", _("A controller of the 2008 edition has no layer 2."))
    if device.pocsag_test and device.kind != Kind.ROTARY:
        raise BadEntry("pocsag_test", _("Only a rotary siren has a test address."))
    for column, most in (
        ("pocsag_groups", _POCSAG_GROUPS),
        ("dmr_groups_a", GROUPS),
        ("dmr_groups_b", GROUPS),
    ):
        if len(getattr(device, column)) > most:
            raise BadEntry(column, _("A controller has room for {most} of these.").format(most=most))
