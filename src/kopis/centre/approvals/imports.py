"""Types and the certificates that were issued elsewhere, such as the ministry's list."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.approvals.actions import type_called
from kopis.centre.approvals.models import Category, Certificate, DeviceType
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.imports.kinds import Change, TableImport
from kopis.centre.imports.storing import each
from kopis.tables import Choice, Column, Date, Flag, Row, Table, Text

_TABLE = Table(
    Column(
        "designation",
        "označení",
        Text(100),
        aliases=("typové označení", "type"),
        required=True,
        example="ES-600",
    ),
    Column("category", "kategorie", Choice(dict.fromkeys(Category.values, ())), required=True, example="ES"),
    Column("maker", "výrobce", Text(200), default="", example="Příklad, s. r. o."),
    Column("first_layer_only", "jen první vrstva", Flag(), default=False, example=False),
    Column("certificate", "číslo dokladu", Text(60), aliases=("doklad",), example="1/2026"),
    Column("edition", "vydání", Choice({2008: (), 2022: (), 2025: ()}), example=2025),
    Column("issued_on", "vydán dne", Date(), example=date(2026, 1, 2)),
    Column("valid_until", "platí do", Date()),
    Column("lapsed_on", "zanikl dne", Date()),
    most_rows=2000,
)
_OF_TYPE = {"category": "category", "maker": "maker", "first_layer_only": "is_first_layer_only"}
_OF_CERTIFICATE = ("edition", "issued_on", "valid_until", "lapsed_on")


def _store(row: Row, by: Actor) -> Change:
    given = row.given()
    device_type = type_called(row["designation"]) or DeviceType(designation=row["designation"])
    changes = {
        _set(device_type, {field: given[column] for column, field in _OF_TYPE.items() if column in given})
    }
    if row["certificate"] or row["issued_on"] or row["valid_until"]:
        if not (row["certificate"] and row["issued_on"] and row["edition"]):
            raise Refused(_("A certificate needs its number, its edition and the date of issue."))
        last_day = Certificate.last_day(row["issued_on"])
        values = {name: given[name] for name in _OF_CERTIFICATE if name in given}
        values["valid_until"] = row["valid_until"] or last_day
        if not row["issued_on"] <= values["valid_until"] <= last_day:
            raise Refused(_("A certificate is valid for at most 5 years from its issue."))
        own = {"device_type": device_type, "number": row["certificate"]}
        certificate = Certificate.objects.filter(**own).first() or Certificate(**own)
        changes.add(change := _set(certificate, values))
        if certificate.application_id and change is Change.CHANGED:
            raise Refused(_("This certificate was issued here, and a file can't change it."))
    return next(change for change in Change if change in changes)


def _set(thing: DeviceType | Certificate, values: dict[str, Any]) -> Change:
    if thing.pk and values.items() <= vars(thing).items():
        return Change.UNCHANGED
    change = Change.CHANGED if thing.pk else Change.ADDED
    vars(thing).update(values)
    thing.save()
    return change


def _export(by: Actor) -> Iterator[dict[str, Any]]:
    for one in DeviceType.objects.order_by("designation").prefetch_related("certificates"):
        facts = {"designation": one.designation} | {
            column: getattr(one, field) for column, field in _OF_TYPE.items()
        }
        rows = [
            vars(certificate) | {"certificate": certificate.number} for certificate in one.certificates.all()
        ]
        yield from (row | facts for row in rows or [{}])


IMPORTS = [
    TableImport(
        kind="approved-types",
        title=gettext_lazy("Approved types"),
        hint=gettext_lazy("A row for each certificate that was issued elsewhere."),
        right="approval.certify",
        table=_TABLE,
        load=each(_store),
        export=_export,
    )
]
