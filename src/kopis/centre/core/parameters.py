"""Settings that an administrator changes while the centre runs, for one region or for all."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from django.db import connection, transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import ParameterValue
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import memo
from kopis.centre.db.locks import Lock, lock
from kopis.geo.gazetteer import REGIONS

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Value = TypeVar("Value", int, bool, str)

PARAMETERS: dict[str, "Parameter[Any]"] = {}
# Nearly every page and transaction asks, and the ORM would build this anew for each.
_VALUES = "SELECT name, region, CAST(value AS text) FROM core_parametervalue"


class Unfit(Refused):
    """The value that was given for the parameter of this name."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(reason)
        self.name = name


@dataclass(frozen=True)
class Parameter(Generic[Value]):
    """Declared in its app's `parameters` module. `limits` bound a number, or a text's length."""

    name: str
    _: KW_ONLY
    label: "StrOrPromise"
    default: Value
    limits: tuple[int, int] = (0, 1)
    regional: bool = False

    def __post_init__(self) -> None:
        PARAMETERS[self.name] = self

    def get(self, region: str = "") -> Value:
        stored = memo.once(_read_all)
        written = stored.get((self.name, region)) or stored.get((self.name, ""))
        return cast(Value, json.loads(written)) if written else self.default

    def set(self, value: object, region: str = "", *, by: Actor) -> None:
        change({self.name: value}, region, by=by)

    def _store(self, value: object, region: str, by: Actor) -> None:
        if region and not (self.regional and region in REGIONS):
            raise Refused(_("This parameter can't be set for the region {region}.").format(region=region))
        if value is None:
            ParameterValue.objects.filter(name=self.name, region=region).delete()
            memo.forget()
            journal.record("parameter.unset", by, name=self.name, region=region)
        else:
            Parameter._check(self, value)
            memo.forget()  # first, since listeners of the save read the new value
            ParameterValue.objects.update_or_create(name=self.name, region=region, defaults={"value": value})
            journal.record("parameter.changed", by, name=self.name, region=region, value=value)

    def _check(self, value: object) -> None:
        if type(value) is not type(self.default):
            raise Refused(
                _("The value must be of the same kind as {default}.").format(default=repr(self.default))
            )
        low, high = self.limits
        if isinstance(value, str) and not low <= len(value.strip()) <= high:
            raise Refused(_("The text must have {low} to {high} characters.").format(low=low, high=high))
        if isinstance(value, int) and not low <= value <= high:
            raise Refused(_("The value must be from {low} to {high}.").format(low=low, high=high))


@transaction.atomic
def change(values: Mapping[str, object], region: str = "", *, by: Actor) -> None:
    """All or none. `None` gives a region the country's value again, and the country the default."""
    require(by, "parameter.manage", [Spot(code) for code in ([region] if region else REGIONS)])
    lock(Lock.PARAMETERS)
    for name, value in values.items():
        with _blaming(name):
            PARAMETERS[name]._store(value, region, by)
    # Only now, since a parameter's own check may compare it with others.
    for name in values:
        with _blaming(name):
            PARAMETERS[name]._check(PARAMETERS[name].get(region))


def _read_all() -> dict[tuple[str, str], str]:
    """As JSON, by name and region."""
    with connection.cursor() as cursor:
        cursor.execute(_VALUES)
        return {(name, region): value for name, region, value in cursor.fetchall()}


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except Refused as error:
        raise Unfit(name, str(error)) from None
