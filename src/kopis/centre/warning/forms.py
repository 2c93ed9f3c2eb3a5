from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.warning.actions.devices.steps import Values
from kopis.centre.warning.models import Fault, Job, Kind, TestKind
from kopis.centre.warning.registers.networks import KEY_COLUMNS
from kopis.protocols.jsvv.service import Layer1Blocking, Reports
from kopis.tables import Choice, Column, Table

_REPORTS = {
    Reports.LOCAL_ACTIVATION: _("started on the spot"),
    Reports.TERMINAL_ACTIVATION: _("started from a remote terminal"),
    Reports.ASV_ACTIVATION: _("started by an autonomous system"),
    Reports.LOW_BATTERY: Fault.Kind.BATTERY.label,
    Reports.SENSOR_LIMIT: _("a sensor's limit"),
    Reports.AUDIO_FAULT: Fault.Kind.AUDIO.label,
    Reports.FAULTY_SPEAKERS: Fault.Kind.SPEAKERS.label,
    Reports.CABINET_OPEN: Fault.Kind.CABINET.label,
    Reports.CONTROLLER_FAULT: Fault.Kind.CONTROLLER.label,
    Reports.FLAPPING: Fault.Kind.FLAPPING.label,
}
_BLOCKINGS = {
    Layer1Blocking.NEVER.value: _("never"),
    Layer1Blocking.ALWAYS.value: _("always"),
    Layer1Blocking.WHILE_LAYER2_IS_UP.value: _("while layer 2 is up"),
}
_LANGUAGES = {"en": _("English"), "de": _("German")}
_TICKS = forms.CheckboxSelectMultiple


def cleaned(form: forms.Form) -> dict[str, Any]:
    if not form.is_valid():
        name, errors = next(iter(form.errors.items()))
        raise Refused(f"{form.fields[name].label}: {errors[0]}")
    return form.cleaned_data


class DeviceFilter(forms.Form):
    text = forms.CharField(label=_("Name, place or address"), required=False, max_length=100)
    kind = forms.ChoiceField(label=_("Kind"), required=False, choices=[("", "—"), *Kind.choices])
    fault = forms.ChoiceField(label=_("Fault"), required=False, choices=[("", "—"), *Fault.Kind.choices])


class JobValues(forms.Form):
    """Only the fields that the kind of job reads."""

    _FIELDS: dict[str, tuple[str, ...]] = {
        Job.Kind.REPORTING: ("reports", "attempts", "period"),
        Job.Kind.SERVICE: ("layer1_blocking", "blocking_time", "channel"),
        Job.Kind.OUTPUTS: ("output", "on"),
        Job.Kind.SCANNING: ("on",),
    }

    reports = forms.TypedMultipleChoiceField(
        label=_("Automatic reports"),
        choices=[(report.value, name) for report, name in _REPORTS.items()],
        coerce=int,
        required=False,
        widget=_TICKS,
    )
    attempts = forms.IntegerField(label=_("Attempts at a report"), min_value=1, max_value=3)
    period = forms.IntegerField(label=_("Seconds between attempts"), min_value=1, max_value=65535)
    layer1_blocking = forms.TypedChoiceField(
        label=_("Ignore layer 1"), choices=list(_BLOCKINGS.items()), coerce=int
    )
    blocking_time = forms.IntegerField(label=_("Blocking time (s)"), min_value=30, max_value=300)
    channel = forms.IntegerField(label=_("Channel"), min_value=1, max_value=255)
    output = forms.IntegerField(label=_("Output"), min_value=2, max_value=8)
    on = forms.BooleanField(label=_("Switched on"), required=False)

    def __init__(
        self, kind: str, data: QueryDict | None = None, initial: dict[str, Any] | None = None
    ) -> None:
        known = Values().model_dump() | (initial or {})
        known["reports"] = [report.value for report in _REPORTS if report.value & known["reports"]]
        super().__init__(data, initial=known, auto_id=f"{kind}-%s")
        self.kind = Job.Kind(kind)
        self.fields = {name: self.fields[name] for name in self._FIELDS.get(kind, ())}

    def values(self) -> Values:
        given = cleaned(self)
        return Values.model_validate(
            given | ({"reports": sum(set(given["reports"]))} if "reports" in given else {})
        )


def described(settings: dict[str, Any]) -> list[tuple[object, object]]:
    """What a controller has said of itself, as labels and words."""
    words = settings | {
        "reports": ", ".join(
            str(name) for report, name in _REPORTS.items() if report.value & settings.get("reports", 0)
        ),
        "layer1_blocking": _BLOCKINGS.get(settings.get("layer1_blocking", 0)),
        "scanning": _("yes") if settings.get("scanning") else _("no"),
        "faulty_speakers": ", ".join(map(str, settings.get("faulty_speakers", ()))),
    }
    labels = {name: field.label for name, field in JobValues.base_fields.items()} | {
        "scanning": _("Scanning"),
        "lost": _("Messages lost (%)"),
        "faulty_speakers": _("Faulty speakers"),
    }
    return [
        (label, "—" if words[name] == "" else words[name])
        for name, label in labels.items()
        if name in settings
    ]


class ScheduleForm(forms.Form):
    at = forms.TimeField(
        label=_("Time (empty for no test)"), required=False, widget=forms.TimeInput({"type": "time"}, "%H:%M")
    )
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Days"), choices=list(WEEKDAYS_ABBR.items()), coerce=int, required=False, widget=_TICKS
    )
    languages = forms.MultipleChoiceField(
        label=_("The notice also in"), choices=list(_LANGUAGES.items()), required=False, widget=_TICKS
    )

    def __init__(
        self, kind: TestKind, data: QueryDict | None = None, initial: dict[str, Any] | None = None
    ) -> None:
        super().__init__(data, initial=initial, auto_id=f"{kind}-%s")
        self.kind = kind
        del self.fields["weekdays" if kind is TestKind.ACOUSTIC else "languages"]


class TestForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=TestKind.choices, initial=TestKind.SILENT)
    due_at = forms.DateTimeField(
        label=_("Time (empty for as soon as possible)"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}),
    )


class EntryForm(forms.Form):
    """A register's row as texts, which its table then reads."""

    def __init__(self, table: Table, data: QueryDict | None, row: dict[str, Any]) -> None:
        super().__init__(data, initial={c.name: shown(c, row.get(c.name, c.default)) for c in table.columns})
        for column in table.columns:
            field = forms.CharField(label=label_of(column), required=column.required, max_length=2000)
            if isinstance(column.kind, Choice):
                options = [(shown(column, value),) * 2 for value in column.kind.values]
                field.widget = forms.Select(choices=[("", "—"), *options])
            elif column.name in KEY_COLUMNS:
                field.widget = forms.PasswordInput({"autocomplete": "off"})
            self.fields[column.name] = field

    def under(self, headings: Iterable[tuple[object, tuple[str, ...]]]) -> list[tuple[object, list[Any]]]:
        """Fields that no heading claims come first."""
        claimed = [(title, [f for f in self if f.name.startswith(names)]) for title, names in headings]
        rest = [field for field in self if not any(field in fields for _title, fields in claimed)]
        return [("", rest), *claimed]


_ENDINGS = {"m": "(m)", "db": "(dB)", "ah": "(Ah)", "ma": "(mA)", "active_a": "(A)", "a": "A", "b": "B"}


def label_of(column: Column) -> str:
    label = column.czech if get_language() == "cs" else _spelled_out(column.name)
    for short in ("pocsag", "dmr", "orp"):
        label = label.replace(short, short.upper())
    return label[0].upper() + label[1:]


def _spelled_out(name: str) -> str:
    """`battery_ah` is "battery (Ah)"."""
    *words, last = name.split("_")
    return " ".join([*words, _ENDINGS.get(name, _ENDINGS.get(last, last))])


def shown(column: Column, value: object) -> str:
    language = "cs" if column.name in ("region", "orp") else get_language()  # in English they would be codes
    return "" if value is None or value == "" else str(column.kind.write(value, language or ""))
