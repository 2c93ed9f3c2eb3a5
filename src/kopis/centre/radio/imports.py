"""The table of statuses. A file replaces the rows of each region that it names."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import REGION_CODES, each_once, put, reached
from kopis.centre.radio.models import StatusCode
from kopis.protocols import ars
from kopis.protocols.ars.explaining import ACTIVITIES
from kopis.tables import Choice, Column, Integer, Row, Table
from kopis.words import in_language

_MEANINGS = Choice(
    {one.value: [in_language(words, code) for code in ("cs", "en")] for one, words in ACTIVITIES.items()}
)
_KINDS = Choice(
    {ars.RadioKind.VEHICLE.value: ("vozidlová", "vozidlo"), ars.RadioKind.HAND.value: ("přenosná", "ruční")}
)
_TABLE = Table(
    Column("region", "kraj", REGION_CODES, required=True, example="CZ072"),
    Column("status", "status", Integer(0, 9999), aliases=("kód", "code", "KTČ"), required=True, example=9),
    Column(
        "meaning",
        "význam",
        _MEANINGS,
        aliases=("activity", "činnost"),
        required=True,
        example="request-to-speak",
    ),
    Column("radio", "radiostanice", _KINDS, aliases=("kind", "druh")),
    most_rows=5000,
)


def _load(rows: list[Row], by: Actor) -> Iterator[Change]:
    kept: set[int] = set()

    def store(taken: set[int], row: Row, by: Actor) -> Change:
        require(by, "radio.manage", [Spot(row["region"])])
        key = {"region": row["region"], "code": str(row["status"]), "radio_kind": row["radio"] or ""}
        entry = StatusCode.objects.filter(**key).first() or StatusCode(**key)
        if entry.pk in taken:
            raise BadEntry("status", _("An earlier row has this status too."))
        change = put(entry, {"activity": row["meaning"]})
        entry.save()
        taken.add(entry.pk)
        kept.add(entry.pk)
        return change

    yield from each_once(store)(rows, by)
    named = StatusCode.objects.filter(pk__in=kept).values("region")
    yield from [Change.REMOVED] * StatusCode.objects.filter(region__in=named).exclude(pk__in=kept).delete()[0]


def _export(by: Actor) -> Iterator[dict[str, Any]]:
    for one in reached(StatusCode.objects.all(), by):
        yield {
            "region": one.region,
            "status": int(one.code),
            "meaning": one.activity,
            "radio": one.radio_kind or None,
        }


IMPORTS = [
    TableImport(
        kind="statuses",
        title=gettext_lazy("Statuses"),
        hint=gettext_lazy(
            "Those that mean something else in a region than in annex 5. A file replaces its regions' rows."
        ),
        right="radio.manage",
        table=_TABLE,
        load=_load,
        export=_export,
    )
]
