"""What a statistic is about: a period, a region, and no more than its reader may see."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.db import models
from django.db.models import Q
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.web.forms import DayField
from kopis.geo.gazetteer import REGIONS

_USUAL_DAYS = 30
_MOST_DAYS = 366


class Grouping(models.TextChoices):
    DAY = "day", _("Day")
    MONTH = "month", _("Month")
    HOUR = "hour", _("Hour of the day")
    REGION = "region", _("Region")


@dataclass(frozen=True, slots=True)
class Scope:
    user: User
    since: date
    until: date
    region: str = ""
    grouping: Grouping = Grouping.DAY

    def period(self, field: str) -> Q:
        """Whole local days, both ends included."""
        zone = timezone.get_current_timezone()
        start, end = (
            datetime.combine(day, time.min, zone) for day in (self.since, self.until + timedelta(1))
        )
        return Q(**{f"{field}__gte": start, f"{field}__lt": end})

    def territory(self, path: str = "") -> Q:
        """As `within(user)` for the row at this path, such as `incident__`."""
        if self.region:
            return Q(**{f"{path}region": self.region})
        if not self.user.territory:
            return Q()
        regions = [*self.user.regions, ""] if self.user.regions else []
        return Q(**{f"{path}region__in": regions}) | Q(**{f"{path}municipality__in": self.user.territory})

    @property
    def has_unlocated(self) -> bool:
        return not self.region and bool(self.user.regions)

    def grouper(self) -> Callable[[datetime, str], Any]:
        """From a row's time and region to the key of its group."""
        zone = timezone.get_current_timezone()
        groupers: dict[Grouping, Callable[[datetime, str], Any]] = {
            Grouping.DAY: lambda at, region: at.astimezone(zone).date(),
            Grouping.MONTH: lambda at, region: at.astimezone(zone).date().replace(day=1),
            Grouping.HOUR: lambda at, region: at.astimezone(zone).hour,
            Grouping.REGION: lambda at, region: region,
        }
        return groupers[self.grouping]

    def groups(self, found: set[Any]) -> Iterator[tuple[Any, object]]:
        """Each key in order, with its name. A quiet day is a row too."""
        days = [self.since + timedelta(n) for n in range((self.until - self.since).days + 1)]
        match self.grouping:
            case Grouping.DAY:
                yield from zip(days, days, strict=True)
            case Grouping.MONTH:
                months = dict.fromkeys(day.replace(day=1) for day in days)
                yield from ((month, f"{month.month}/{month.year}") for month in months)
            case Grouping.HOUR:
                yield from ((hour, hour) for hour in range(24))
            case Grouping.REGION:
                codes = {*found, *([self.region] if self.region else self.user.regions)}
                yield from ((code, region_name(code)) for code in (*REGIONS, "") if code in codes)


class ScopeForm(forms.Form):
    since = DayField(label=_("From"))
    until = DayField(label=_("To"))

    def __init__(self, asked: QueryDict, user: User, grouping: Grouping | None) -> None:
        today = timezone.localdate()
        usual = {"since": today - timedelta(_USUAL_DAYS - 1), "until": today, "by": grouping}
        super().__init__(usual | asked.dict())
        self.user = user
        regions: list[tuple[str, object]] = [("", _("All mine") if user.territory else _("Whole country"))]
        regions += [(code, REGIONS[code]) for code in user.regions]
        self.fields["region"] = forms.ChoiceField(label=_("Region"), choices=regions, required=False)
        if grouping:
            self.fields["by"] = forms.ChoiceField(label=_("A row for each"), choices=Grouping.choices)

    def clean(self) -> None:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until and until < since:
            self.add_error("until", _("The end is before the beginning."))
        elif since and until and (until - since).days >= _MOST_DAYS:
            self.add_error("until", _("The period may be a year at most."))

    def scope(self) -> Scope | None:
        if not self.is_valid():
            return None
        given = self.cleaned_data
        grouping = Grouping(given.get("by", Grouping.DAY))
        return Scope(self.user, given["since"], given["until"], given["region"], grouping)


def region_name(code: str) -> str:
    return REGIONS.get(code) or str(_("Not located"))
