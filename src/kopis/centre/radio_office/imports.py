"""The schedule of daily checks in the columns of annex 13, and the operators with their last training."""

import re
from collections.abc import Iterator
from datetime import time
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.rights import require
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import REGION_CODES, each, each_once, put, reached, texts, together
from kopis.centre.radio_office.actions import checks, people
from kopis.centre.radio_office.models import Check, Operator, Training
from kopis.centre.units.imports.columns import CALL_SIGNS
from kopis.protocols import ars
from kopis.tables import Column, Date, Parsed, Row, Table, Text

_CLOCK = r"([01]?[0-9]|2[0-3])[:.]([0-5][0-9])(?::00)?"


def _read_window(text: str) -> tuple[time | None, time]:
    """`7:10-7:20`, or `do 7:10`."""
    if not (
        found := re.fullmatch(rf"(?:{_CLOCK} ?[-–] ?|do |until )?{_CLOCK}", " ".join(text.lower().split()))
    ):
        raise ValueError(_("“{text}” is not a time like 7:10-7:20").format(text=text[:40]))
    return time(int(found[1]), int(found[2])) if found[1] else None, time(int(found[3]), int(found[4]))


def _show_window(window: tuple[time | None, time]) -> str:
    return f"{window[0]:%H:%M}-{window[1]:%H:%M}" if window[0] else f"do {window[1]:%H:%M}"


_REGION = Column("region", "kraj", REGION_CODES, example="CZ063")
_CHECKS = Table(
    Column(
        "title", "název zkoušky", Text(100), aliases=("název", "name"), required=True, example="Převáděč Knyk"
    ),
    Column("channel", "kanál", Text(40), required=True, example="Knyk"),
    Column(
        "time", "čas", Parsed(_read_window, _show_window), required=True, example=(time(19), time(19, 30))
    ),
    Column("calling", "volající RDST", Text(100), aliases=("volající",), required=True, example="KOPIS"),
    Column("calling_sign", "značka volající", CALL_SIGNS, example="PJI 100"),
    Column("called", "volaná RDST", Text(100), aliases=("volaná",), required=True, example="Havlíčkův Brod"),
    Column("called_sign", "značka volané", CALL_SIGNS, example="PHB 100"),
    _REGION,
)
_OPERATORS = Table(
    Column("name", "jméno", Text(100), required=True, example="velitel družstva"),
    Column(
        "organisation", "jednotka", Text(100), aliases=("unit", "složka"), required=True, example="HZS Telč"
    ),
    Column("trained_on", "odborná příprava", Date(), aliases=("školení", "training")),
    Column("examined_on", "přezkoušení", Date(), aliases=("examination",)),
    _REGION,
)


def _region_of(row: Row, by: Actor, *signs: str | None) -> str:
    by_signs = (one.region for sign in signs for one in ars.territories_of((sign or "")[:3]))
    if not (region := row["region"] or by.home_region or next(by_signs, "")):
        raise BadEntry("region", _("Give the region, such as CZ063."))
    return str(region)


def _store_check(taken: set[int], row: Row, by: Actor) -> Change:
    region = _region_of(row, by, row["calling_sign"], row["called_sign"])
    identity = {name: row[name] for name in ("title", "calling", "called")} | {"region": region}
    alike = Check.objects.filter(removed_on=None, **identity).exclude(pk__in=taken)
    check = alike.filter(ends=row["time"][1]).first() or alike.first() or Check(**identity)
    require(by, "radio.manage", check.territory)
    values = {"channel": row["channel"], "starts": row["time"][0], "ends": row["time"][1]}
    change = put(check, values | texts(row, "calling_sign", "called_sign"))
    if change is not Change.UNCHANGED:
        checks.save_check(check, by)
    taken.add(check.pk)
    return change


def _store_operator(row: Row, by: Actor) -> Change:
    identity = {"name": row["name"], "organisation": row["organisation"], "region": _region_of(row, by)}
    operator = Operator.objects.filter(**identity).first() or Operator(**identity)
    require(by, "radio.manage", operator.territory)
    change = Change.UNCHANGED if operator.pk else Change.ADDED
    if change is Change.ADDED:
        people.save_operator(operator, by)
    for column, kind in (("trained_on", Training.Kind.PERIODIC), ("examined_on", Training.Kind.PASSED)):
        known = operator.trainings.filter(day=row[column]) if row[column] else []
        if row[column] and all(one.is_examination != (kind is Training.Kind.PASSED) for one in known):
            people.record_training([operator], kind, row[column], "", by)
            change = together(change, Change.CHANGED)
    return change


def _checks(by: Actor) -> Iterator[dict[str, Any]]:
    for check in reached(Check.objects.filter(removed_on=None), by):
        yield vars(check) | {"time": (check.starts, check.ends)}


def _operators(by: Actor) -> Iterator[dict[str, Any]]:
    for operator in reached(Operator.objects.filter(is_active=True).prefetch_related("trainings"), by):
        yield vars(operator) | {"trained_on": operator.trained_on, "examined_on": operator.examined_on}


IMPORTS = [
    TableImport(
        kind="radio-checks",
        title=gettext_lazy("Daily radio checks"),
        hint=gettext_lazy("Import the stations first: their call signs are compared."),
        right="radio.manage",
        table=_CHECKS,
        load=each_once(_store_check),
        export=_checks,
    ),
    TableImport(
        kind="radio-operators",
        title=gettext_lazy("Radio operators"),
        hint=gettext_lazy("Each with the days of their last training and examination."),
        right="radio.manage",
        table=_OPERATORS,
        load=each(_store_operator),
        export=_operators,
    ),
]
