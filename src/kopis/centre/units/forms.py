"""The forms of units, vehicles and members. Each saves through the actions that the imports use."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import journal
from kopis.centre.core.errors import BadEntry
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.db.locks import Lock, lock
from kopis.centre.units import actions, queries, vehicle_types
from kopis.centre.units.models import Category, Means, Member, Radio, Station, Unit, UnitEntry, Vehicle
from kopis.centre.units.models.units import kind_of
from kopis.errors import KopisError
from kopis.geo.coordinates import read_position
from kopis.protocols import ars


@contextmanager
def _as_fault() -> Iterator[None]:
    try:
        yield
    except KopisError as error:
        raise forms.ValidationError(said(error)) from None


class UnitForm(forms.Form):
    name = forms.CharField(label=_("Unit"), max_length=100)
    category = forms.ChoiceField(label=_("Category"), choices=Category.choices)
    designations = forms.CharField(
        label=_("Designation"), max_length=30, required=False, help_text=_("Letters from A to F, O, S or Z.")
    )
    station = forms.ModelChoiceField(
        Station.objects.none(), label=_("Station"), required=False, empty_label="—"
    )
    position = forms.CharField(
        label=_("Coordinates"), max_length=1000, required=False, help_text=_("Without them, its station's.")
    )
    turnout_minutes = forms.FloatField(
        label=_("Minutes to turn out"),
        min_value=0.1,
        max_value=60,
        required=False,
        help_text=_("Without them, its category's."),
    )
    least_crew = forms.IntegerField(
        label=_("Least crew"),
        min_value=1,
        max_value=20,
        required=False,
        help_text=_("Without it, the usual one."),
    )
    alarm_address = forms.CharField(label=_("Alarm address"), max_length=8, required=False)
    means = forms.MultipleChoiceField(
        label=_("Alerted by"),
        choices=[choice for choice in Means.choices if choice[0] != Means.VEHICLE_CALL],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, data: QueryDict | None, unit: Unit, by: User) -> None:
        self.unit, self.by, self.entry = unit, by, queries.entry_of(unit) or UnitEntry()
        initial: dict[str, Any] = {"category": Category.LOCAL}
        if unit.pk:
            initial = vars(self.entry) | vars(queries.plan_of(unit)) | vars(unit)
            initial |= {"category": unit.counts_as, "station": self.entry.station_id}
            initial["position"] = "{:.6f}, {:.6f}".format(*unit.position)
        super().__init__(data, initial=initial)
        self.fields["station"].queryset = Station.objects.within(by).order_by("name")  # type: ignore[attr-defined]

    def clean_designations(self) -> str:
        with _as_fault():
            return vehicle_types.read_designations(self.cleaned_data["designations"])

    def clean_position(self) -> tuple[float, float] | None:
        if text := self.cleaned_data["position"]:
            with _as_fault():
                point = read_position(text)
            return point.latitude, point.longitude
        if station := self.cleaned_data.get("station"):
            return station.latitude, station.longitude
        raise forms.ValidationError(_("A unit needs a position or a station."))

    @transaction.atomic
    def save(self) -> None:
        values, unit, entry, is_new = self.cleaned_data, self.unit, self.entry, not self.unit.pk
        lock(Lock.UNITS)
        name, others = " ".join(values["name"].split()), Unit.objects.exclude(pk=unit.pk)
        if name != unit.name and (twin := queries.namesake(others, name, values["position"])):
            raise BadEntry("name", gettext("{name} is in the register already.").format(name=twin))
        saved = Unit(pk=unit.pk, region=unit.region, municipality=unit.municipality, name=name)
        saved.category, saved.kind, saved.designations = (
            values["category"],
            kind_of(values["category"]),
            values["designations"],
        )
        saved.latitude, saved.longitude = values["position"]
        actions.save_unit(saved, self.by)
        usual = ars.Owner.FIRE_SERVICE if saved.kind == Unit.Kind.PROFESSIONAL else ars.Owner.MUNICIPALITY
        entry.unit, entry.owner, entry.station = saved, entry.owner or usual, values["station"]
        entry.alarm_address = "".join(values["alarm_address"].upper().split())
        actions.save_entry(entry, self.by)
        plan = queries.plan_of(saved)
        plan.unit, plan.means, plan.turnout_minutes = saved, values["means"], values["turnout_minutes"]
        plan.least_crew = values["least_crew"]
        actions.save_plan(plan, self.by)
        if not is_new:
            journal.record("unit.changed", self.by, saved, name=name)
        self.unit = saved


class VehicleForm(forms.Form):
    name = forms.CharField(label=_("Vehicle"), max_length=60, help_text=_("Such as CAS 20/4000/240-S2T."))
    type = forms.CharField(
        label=_("Type"), max_length=5, required=False, help_text=_("Without it, read from the name.")
    )
    crew = forms.IntegerField(label=_("People in its crew"), min_value=1, max_value=99, required=False)
    water = forms.IntegerField(label=_("Litres of water"), min_value=0, max_value=100_000, required=False)
    plate = forms.CharField(label=_("Plate"), max_length=12, required=False)
    call_sign = forms.CharField(label=_("Call sign"), max_length=12, required=False)
    unit = forms.ModelChoiceField(Unit.objects.none(), label=_("Unit"), empty_label=None)
    has_converter = forms.BooleanField(label=_("Converter"), required=False)

    def __init__(self, data: QueryDict | None, vehicle: Vehicle, by: User) -> None:
        self.vehicle, self.by = vehicle, by
        initial = vars(vehicle) | {"unit": vehicle.unit_id, "call_sign": str(vehicle.radio or "")}
        # What was read from the name is not shown, so that it follows a new name.
        read = {"type": vehicle_types.type_in(vehicle.name), "water": vehicle_types.water_in(vehicle.name)}
        super().__init__(
            data, initial={name: one for name, one in initial.items() if read.get(name, ...) != one}
        )
        for name, value in read.items():
            self.fields[name].widget.attrs["placeholder"] = str(value or "")
        self.fields["unit"].queryset = Unit.objects.within(by).order_by("name")  # type: ignore[attr-defined]

    def clean_type(self) -> str:
        with _as_fault():
            return self.cleaned_data["type"] and vehicle_types.read_type(self.cleaned_data["type"])

    def clean_call_sign(self) -> str:
        with _as_fault():
            return self.cleaned_data["call_sign"] and str(ars.read_call_sign(self.cleaned_data["call_sign"]))

    @transaction.atomic
    def save(self) -> None:
        lock(Lock.UNITS)
        values = dict(self.cleaned_data)
        radio = self._radio(values.pop("call_sign"), values["unit"])
        vehicle = Vehicle(pk=self.vehicle.pk, radio=radio, **values)
        actions.save_vehicle(vehicle, self.by)
        journal.record("unit.changed", self.by, vehicle.unit, name=vehicle.label)

    def _radio(self, sign: str, unit: Unit) -> Radio | None:
        """Its own, a spare one of its unit, or a new one."""
        if not sign:
            return None
        own = self.vehicle.radio if str(self.vehicle.radio) == sign else None
        radio = own or unit.radios.filter(call_sign=sign, vehicle=None).first() or Radio(call_sign=sign)
        entry = queries.entry_of(unit)
        radio.kind, radio.unit, radio.owner = (
            ars.RadioKind.VEHICLE,
            unit,
            entry.owner if entry else ars.Owner.MUNICIPALITY,
        )
        actions.save_radio(radio, self.by)
        return radio


class MemberForm(forms.Form):
    name = forms.CharField(label=_("Member"), max_length=100)
    phone = forms.CharField(label=_("Mobile number"), max_length=30)
    function = forms.CharField(
        label=_("Function"), max_length=60, required=False, help_text=_("Such as commander, driver, or both.")
    )
    email = forms.CharField(label=_("E-mail address"), max_length=254, required=False)

    def __init__(self, data: QueryDict | None, member: Member, by: User) -> None:
        self.member, self.by = member, by
        super().__init__(data, initial=vars(member))

    @transaction.atomic
    def save(self) -> None:
        lock(Lock.UNITS)
        member = Member.objects.filter(pk=self.member.pk).first() or self.member
        vars(member).update(self.cleaned_data)
        actions.save_member(member, self.by)
        journal.record("unit.changed", self.by, member.unit, personal={"name": member.name})
