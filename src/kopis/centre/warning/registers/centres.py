from dataclasses import replace
from typing import Any

from django.db.models import ProtectedError, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.imports.storing import named
from kopis.centre.warning import levels
from kopis.centre.warning.models import Centre, Operator
from kopis.centre.warning.registers.base import REGION, Register, name_column, set_fields
from kopis.centre.warning.registers.groups import MUNICIPALITY, Groups
from kopis.geo.gazetteer import REGIONS
from kopis.tables import Choice, Column, Flag, Integer, Row, Table, Text

_CENTRE_NUMBER = Integer(levels.CENTRE_NUMBERS[0], levels.CENTRE_NUMBERS[-1])


class Centres(Register[Centre]):
    kind = "warning-centres"
    title = gettext_lazy("Warning centres")
    right = "warning.manage"
    model = Centre
    table = Table(
        name_column("Město Telč"),
        Column("level", "úroveň", Choice({1: "I", 2: "II", 3: "III"}), required=True, example=3),
        Column("number", "číslo", _CENTRE_NUMBER, unique=True),
        replace(REGION, required=False),
        replace(MUNICIPALITY, example="588024"),
        Column("zone", "zóna havarijního plánování", Text(100)),
        Column("needs_second_person", "schvaluje druhá osoba", Flag(), default=True, example=True),
    )

    def row_of(self, thing: Centre) -> dict[str, Any]:
        return super().row_of(thing) | {"zone": thing.zone and thing.zone.name}

    def fill(self, thing: Centre, values: dict[str, Any]) -> None:
        if values.get("zone"):
            values["zone"] = named(Groups(self.by).visible(), values["zone"], "zone")
        values["number"] = values.get("number") or thing.number or levels.free_centre_number()
        super().fill(thing, values)
        if Centre.objects.filter(number=thing.number).exclude(pk=thing.pk).exists():
            raise BadEntry("number", _("“{value}” is already in the register.").format(value=thing.number))
        is_local = bool(thing.municipality or thing.zone)
        if (bool(thing.region), is_local) != (
            thing.level > Centre.Level.COUNTRY,
            thing.level == Centre.Level.LOCAL,
        ):
            message = _(
                "Level I has no region, level II has one, and level III a municipality or a zone as well."
            )
            raise BadEntry("level", message)

    def require(self, thing: Centre) -> None:
        require(self.by, self.right, _reach_of(thing))

    def remove(self, thing: Centre) -> None:
        try:
            thing.delete()
        except ProtectedError:
            raise Refused(_("This centre has operators, or orders in the archive.")) from None


class Operators(Register[Operator]):
    kind = "warning-operators"
    title = gettext_lazy("Operators")
    right = "warning.manage"
    model = Operator
    table = Table(
        Column("user", "uživatel", Text(150), required=True, unique=True, example="dispatcher"),
        Column("centre", "centrum", Text(100), required=True, example="Město Telč"),
        Column("number", "číslo", Integer(levels.OPERATOR_NUMBERS[0], levels.OPERATOR_NUMBERS[-1])),
    )

    def visible(self) -> QuerySet[Operator]:
        seats = Operator.objects.filter(centre__in=Centres(self.by).visible()).select_related(
            "user", "centre"
        )
        return seats.order_by("centre__number", "number")

    def row_of(self, thing: Operator) -> dict[str, Any]:
        return {"user": thing.user.username, "centre": thing.centre.name, "number": thing.number}

    def find(self, row: Row) -> Operator | None:
        return Operator.objects.filter(user__username=row["user"]).first()

    def fill(self, thing: Operator, values: dict[str, Any]) -> None:
        others = Operator.objects.exclude(pk=thing.pk)
        user = User.objects.filter(username=values["user"]).first()
        if not user or others.filter(user=user).exists():
            raise BadEntry("user", _("There is no such account, or it has a seat already."))
        centre = named(Centre.objects.all(), values["centre"], "centre")
        taken = set(others.filter(centre=centre).values_list("number", flat=True))
        if values.get("number") in taken:
            raise BadEntry(
                "number", _("“{value}” is already in the register.").format(value=values["number"])
            )
        kept = thing.number if thing.number not in taken else None
        set_fields(
            thing,
            {
                "user": user,
                "centre": centre,
                "number": values.get("number") or kept or levels.free_operator_number(taken),
            },
        )

    def require(self, thing: Operator) -> None:
        codes = thing.user.territory or REGIONS
        require(
            self.by,
            self.right,
            [*_reach_of(thing.centre), *(Spot(code) for code in codes if code in REGIONS)],
        )


def _reach_of(centre: Centre) -> list[Spot]:
    return centre.territory if centre.region else [Spot(code) for code in REGIONS]
