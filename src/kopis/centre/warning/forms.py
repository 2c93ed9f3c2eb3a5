from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.warning.actions.devices.steps import Changes, Values
from kopis.centre.warning.models import Device, Fault, Job, Kind, TestKind
from kopis.centre.warning.registers.networks import KEY_COLUMNS
from kopis.protocols.jsvv import Layer
from kopis.protocols.jsvv.service import Compatibility, Layer1Blocking, Reports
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
_PROTOCOLS = {
    Layer.FIRST.value: _("annexes K and L: the battery's voltage and the speakers are unknown"),
    Layer.SECOND.value: _("annex M"),
}
_MODES = {
    Compatibility.FULL.value: _("1: full"),
    Compatibility.PARTIAL_STATUS.value: _("2: what the device leaves out is unknown"),
    Compatibility.IGNORE_STATUS.value: _("3: the status is ignored"),
    Compatibility.NO_QUEUE.value: _("4: no queue"),
    Compatibility.IGNORE_STATUS_NO_QUEUE.value: _("5: no queue, and the status is ignored"),
}
_SWITCH = [("on", _("switch on")), ("off", _("switch off"))]
_UNCHANGED = _("no change")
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


def _number_or_unchanged(label: Any, least: int, most: int) -> forms.IntegerField:
    widget = forms.NumberInput({"placeholder": _UNCHANGED})
    return forms.IntegerField(label=label, min_value=least, max_value=most, required=False, widget=widget)


class JobValues(forms.Form):
    """Only the fields that the kind of job reads.

    Settings start empty, which means "no change". Values filled in by the centre could be out of date by
    the time the form is sent, and would then overwrite the controller's own.
    """

    _SWITCHES = {str(report.name).lower(): report for report in _REPORTS}
    _FIELDS: dict[str, tuple[str, ...]] = {
        Job.Kind.REPORTING: (*_SWITCHES, "attempts", "period"),
        Job.Kind.SERVICE: ("layer1_blocking", "blocking_time", "channel"),
        Job.Kind.OUTPUTS: ("output", "on"),
        Job.Kind.SCANNING: ("on",),
    }

    attempts = _number_or_unchanged(_("Attempts at a report"), 1, 3)
    period = _number_or_unchanged(_("Seconds between attempts"), 1, 65535)
    layer1_blocking = forms.TypedChoiceField(
        label=_("Ignore layer 1"),
        choices=[("", _UNCHANGED), *_BLOCKINGS.items()],
        coerce=int,
        empty_value=None,
        required=False,
    )
    blocking_time = _number_or_unchanged(_("Blocking time (s)"), 30, 300)
    channel = _number_or_unchanged(_("Channel"), 1, 255)
    output = forms.IntegerField(label=_("Output"), min_value=2, max_value=8, initial=2)
    on = forms.ChoiceField(label=_("New state"), choices=[("", "—"), *_SWITCH])

    def __init__(self, kind: str, data: QueryDict | None = None) -> None:
        super().__init__(data, auto_id=f"{kind}-%s")
        self.kind = Job.Kind(kind)
        for name, report in self._SWITCHES.items():
            self.fields[name] = forms.ChoiceField(
                label=capfirst(_REPORTS[report]), choices=[("", _UNCHANGED), *_SWITCH], required=False
            )
        self.fields = {name: self.fields[name] for name in self._FIELDS.get(kind, ())}

    def values(self) -> Values | Changes:
        given = {name: value for name, value in cleaned(self).items() if value not in (None, "")}
        if self.kind not in (Job.Kind.REPORTING, Job.Kind.SERVICE):
            return Values.model_validate(given | {"on": given.get("on") == "on"})
        if not given:
            raise Refused(_("Fill in what is to change."))
        switched = {report.value: given.pop(name, "") for name, report in self._SWITCHES.items()}
        return Changes(
            changed=given,
            reports_on=sum(bit for bit, word in switched.items() if word == "on"),
            reports_off=sum(bit for bit, word in switched.items() if word == "off"),
        )


def described(device: Device) -> list[tuple[object, object]]:
    """What its controller has said of itself, as labels and words."""
    settings = device.settings
    words = settings | {
        "reports": ", ".join(
            str(name) for report, name in _REPORTS.items() if report.value & settings.get("reports", 0)
        ),
        "layer1_blocking": _BLOCKINGS.get(settings.get("layer1_blocking", 0)),
        "scanning": _("yes") if settings.get("scanning") else _("no"),
        "faulty_speakers": ", ".join(map(str, settings.get("faulty_speakers", ()))),
        "protocol": _PROTOCOLS.get(settings.get("protocol", 0)),
        "compatibility": _MODES.get(settings.get("compatibility", 0)),
    }
    of_the_line = {"protocol": _("Device's protocol"), "compatibility": _("Compatibility mode")}
    labels = {
        **({} if device.kind == Kind.ROTARY else of_the_line),
        "reports": _("Automatic reports"),
        **{name: field.label for name, field in JobValues.base_fields.items()},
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
    language = (
        "cs" if column.name in ("region", "network", "orp") else get_language()
    )  # in English they would be codes
    return "" if value is None or value == "" else str(column.kind.write(value, language or ""))
