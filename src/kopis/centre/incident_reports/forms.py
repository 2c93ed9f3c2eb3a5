"""A report's form. It saves only what its user has changed, since statuses and colleagues fill it too."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from kopis.centre.incident_reports.queries import TIMES, Sheet
from kopis.centre.incidents.queries import statistical_code
from kopis.centre.zones.queries import evacuated_from

LABELS = dict(
    zip(
        TIMES,
        (
            pgettext_lazy("of a unit", "Alarm"),
            _("Departure"),
            _("Arrival"),
            _("Contained"),
            _("Extinguished"),
            _("Left the scene"),
            _("Back at base"),
        ),
        strict=True,
    )
)


class _Moment(forms.Field):
    """In local time. In the hour that autumn has twice, it is the first."""

    widget = forms.DateTimeInput({"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S")

    def to_python(self, value: Any) -> datetime | None:
        if not value or isinstance(value, datetime):
            return value or None
        try:
            return datetime.fromisoformat(value).replace(tzinfo=None)
        except ValueError:
            raise forms.ValidationError(_("Give a date and a time.")) from None


def _count(label: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=0, max_value=1_000_000)


class ReportForm(forms.Form):
    commander = forms.CharField(label=_("Commander"), max_length=100, required=False)
    code = forms.RegexField(
        "^[0-9]{2}$",
        label=_("Statistical code"),
        required=False,
        help_text=_(
            "12 fire, 21–25 traffic, 41–45 leak, 51–54 technical help, 61 radiation, 71 other, 81 false alarm"
        ),
    )
    rescued = _count(_("Rescued"))
    injured = _count(_("Injured"))
    dead = _count(_("Dead"))
    evacuated = _count(_("Evacuated"))
    narrative = forms.CharField(
        label=_("What was found and done"),
        max_length=20_000,
        required=False,
        widget=forms.Textarea({"rows": 6}),
    )

    def __init__(self, data: QueryDict | None, sheet: Sheet) -> None:
        self.sheet, report = sheet, sheet.report
        super().__init__(
            data and data.copy(), initial=vars(report) | {"code": statistical_code(report.incident)}
        )
        if not report.is_main:
            del self.fields["code"]
        elif count := evacuated_from(report.incident):
            self.fields["evacuated"].help_text = gettext("The zone's list has {count}.").format(count=count)
        for trip in sheet.trips:
            self.fields[f"{trip.pk}-crew"] = forms.IntegerField(
                label=_("Crew"), min_value=0, max_value=99, required=False
            )
            self.initial[f"{trip.pk}-crew"] = trip.crew
            for name in TIMES[1:]:
                self.fields[f"{trip.pk}-{name}"] = _Moment(label=LABELS[name], required=False)
                if moment := getattr(trip, name):
                    self.initial[f"{trip.pk}-{name}"] = timezone.localtime(moment).replace(
                        tzinfo=None, microsecond=0
                    )
        for field in self.fields.values():
            field.show_hidden_initial = True

    @property
    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in self if "-" not in field.name]

    @property
    def trips(self) -> list[tuple[Any, list[forms.BoundField]]]:
        return [
            (trip, [field for field in self if field.name.startswith(f"{trip.pk}-")])
            for trip in self.sheet.trips
        ]

    def clean_narrative(self) -> str:
        return str(self.cleaned_data["narrative"]).replace("\r\n", "\n")

    def clean(self) -> None:
        """Where a colleague has changed the same field, the user must look and save again."""
        for name in set(self.changed_data) & self.cleaned_data.keys():
            field, key, stored = self.fields[name], self[name].html_initial_name, self.initial.get(name)
            seen = self.data.get(key, "").replace("\r\n", "\n")
            if field.has_changed(stored, seen) and field.has_changed(stored, self.cleaned_data[name]):
                words = gettext(
                    "Meanwhile “{value}” has been saved here. Save again to replace it with yours."
                )
                self.add_error(name, words.format(value=stored or ""))
                self.data[key] = "" if stored is None else str(stored)  # type: ignore[index]

    def changes(self) -> tuple[dict[str, Any], dict[int, dict[str, Any]]]:
        values: dict[str, Any] = {}
        trips: dict[int, dict[str, Any]] = defaultdict(dict)
        for name in self.changed_data:
            value, (key, _dash, column) = self.cleaned_data[name], name.rpartition("-")
            (trips[int(key)] if key else values)[column] = (
                timezone.make_aware(value) if isinstance(value, datetime) else value
            )
        return values, trips
