"""Settings that an administrator changes while the centre runs, for one region or for all."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import ParameterValue, User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.geo.gazetteer import REGIONS

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Value = TypeVar("Value", int, bool, str)

PARAMETERS: dict[str, "Parameter[Any]"] = {}


@dataclass(frozen=True)
class Parameter(Generic[Value]):
    """Declared once, at the top of the module that uses it. `limits` bound a number, or a text's length."""

    name: str
    label: "StrOrPromise"
    default: Value
    limits: tuple[int, int] = (0, 1)
    regional: bool = False

    def __post_init__(self) -> None:
        PARAMETERS[self.name] = self

    def get(self, region: str = "") -> Value:
        stored = ParameterValue.objects.filter(name=self.name, region__in=["", region])
        values = dict(stored.values_list("region", "value"))
        return cast(Value, values.get(region, values.get("", self.default)))

    def set(self, value: object, region: str = "", *, by: User | None) -> None:
        require(by, "parameter.manage", [Spot(code) for code in ([region] if region else REGIONS)])
        if region and not (self.regional and region in REGIONS):
            raise Refused(_("This parameter can't be set for the region {region}.").format(region=region))
        self._check(value)
        with transaction.atomic():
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
