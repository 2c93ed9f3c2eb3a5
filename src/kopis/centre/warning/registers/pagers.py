from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy

from kopis.centre.imports.storing import named
from kopis.centre.units.models import Unit
from kopis.centre.warning.models import Pager, PagerGroup
from kopis.centre.warning.registers.base import REGION, Register, name_column
from kopis.centre.warning.registers.groups import MUNICIPALITY, POCSAG_ADDRESS
from kopis.tables import Column, Many, Row, Table, Text


class Pagers(Register[Pager]):
    """An address that is left empty is allotted."""

    kind = "pagers"
    title = gettext_lazy("Pagers")
    model = Pager
    table = Table(
        name_column("JSDH Telč, velitel"),
        Column(
            "address",
            "adresa",
            POCSAG_ADDRESS,
            aliases=("pocsag_address", "ric"),
            unique=True,
            example=1300001,
        ),
        REGION,
        MUNICIPALITY,
        Column("unit", "jednotka", Text(100)),
        Column("groups", "skupiny", Many(Text(100))),
    )

    def visible(self) -> QuerySet[Pager]:
        return super().visible().select_related("unit").prefetch_related("groups")

    def row_of(self, thing: Pager) -> dict[str, Any]:
        groups = sorted(group.name for group in thing.groups.all())
        return super().row_of(thing) | {"unit": thing.unit and thing.unit.name, "groups": groups}

    def fill(self, thing: Pager, values: dict[str, Any]) -> None:
        self.addresses.release(thing.address)
        values["address"] = values.get("address") or thing.address or self.addresses.free_pocsag()
        if values.get("unit"):
            values["unit"] = named(Unit.objects.all(), values["unit"], "unit")
        super().fill(thing, values)
        self.addresses.claim(thing.address, thing.name)

    def save(self, thing: Pager, row: Row) -> None:
        groups = [named(PagerGroups(self.by).visible(), name, "groups") for name in row["groups"] or []]
        thing.save()
        if "groups" in row.given():
            thing.groups.set(groups)


class PagerGroups(Register[PagerGroup]):
    kind = "pager-groups"
    title = gettext_lazy("Groups of pagers")
    model = PagerGroup
    table = Table(
        name_column("JSDH Telč"),
        Column("address", "adresa", POCSAG_ADDRESS, unique=True),
        REGION,
        MUNICIPALITY,
    )

    def fill(self, thing: PagerGroup, values: dict[str, Any]) -> None:
        self.addresses.release(thing.address)
        super().fill(thing, values)
        if thing.address:
            self.addresses.claim(thing.address, thing.name)
