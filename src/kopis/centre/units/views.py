"""Adding, changing, merging and removing units, vehicles and members."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.units import actions
from kopis.centre.units.forms import MemberForm, UnitForm, VehicleForm
from kopis.centre.units.models import Member, Unit, Vehicle
from kopis.centre.units.queries import vehicles_of
from kopis.centre.web.editing import WITH_POST, form_page, posted
from kopis.centre.web.forms import keys_in
from kopis.centre.web.pages import Request, action, done, go_to, page


@page("unit.manage", WITH_POST)
def edit_unit(request: Request, unit_id: int | None = None) -> HttpResponse:
    unit = _unit(request, unit_id) if unit_id else Unit()

    def submit(form: UnitForm) -> str:
        form.save()
        return _page_of(form.unit)

    context: dict[str, Any] = {"heading": _("New unit"), "back": f"{reverse('radio-registers')}units/"}
    if unit.pk:
        context = {
            "heading": unit.name,
            "back": _page_of(unit),
            "others": _units(request).exclude(pk=unit.pk).order_by("name"),
            "merge": reverse("unit-merge", args=[unit.pk]),
            "remove": reverse("unit-remove", args=[unit.pk]),
            "removal": _(
                "Its vehicles, members and rows of the alarm plan go with it. Past incidents keep its name."
            ),
        }
    return form_page(
        request, UnitForm(posted(request), unit, request.user), submit, "units/edit.html", **context
    )


@action("unit.manage")
def merge_unit(request: Request, unit_id: int) -> HttpResponse:
    twin, kept = (
        _unit(request, unit_id),
        get_object_or_404(_units(request), pk__in=keys_in(request.POST, "into")[:1]),
    )
    actions.merge_units(twin, kept, request.user)
    return go_to(request, _page_of(kept))


@action("unit.manage")
def remove_unit(request: Request, unit_id: int) -> HttpResponse:
    actions.remove_unit(_unit(request, unit_id), request.user)
    return go_to(request, f"{reverse('radio-registers')}units/")


@action("unit.report")
def set_strength(request: Request, unit_id: int) -> HttpResponse:
    unit, typed = _unit(request, unit_id), request.POST.get("strength", "").strip()
    if typed and not keys_in(request.POST, "strength"):
        raise Refused(_("The value must be from {low} to {high}.").format(low=0, high=actions.MOST_STRENGTH))
    actions.set_strength(unit, int(typed) if typed else None, request.user)
    return done(_("Saved."))


@page("unit.manage", WITH_POST)
def edit_vehicle(request: Request, unit_id: int | None = None, vehicle_id: int | None = None) -> HttpResponse:
    vehicle = _vehicle(request, vehicle_id) if vehicle_id else Vehicle(unit=_unit(request, unit_id))

    def submit(form: VehicleForm) -> str:
        form.save()
        return _page_of(form.cleaned_data["unit"])

    context: dict[str, Any] = {"heading": _("New vehicle"), "back": _page_of(vehicle.unit)}
    if vehicle.pk:
        context |= {
            "heading": vehicle.label,
            "others": vehicle.unit.vehicles.exclude(pk=vehicle.pk),
            "merge": reverse("vehicle-merge", args=[vehicle.pk]),
            "remove": reverse("vehicle-remove", args=[vehicle.pk]),
            "removal": _("Its radio stays in the register, and past incidents keep its name."),
        }
    return form_page(
        request, VehicleForm(posted(request), vehicle, request.user), submit, "units/edit.html", **context
    )


@action("unit.manage")
def merge_vehicle(request: Request, vehicle_id: int) -> HttpResponse:
    twin = _vehicle(request, vehicle_id)
    kept = get_object_or_404(twin.unit.vehicles, pk__in=keys_in(request.POST, "into")[:1])
    actions.merge_vehicles(twin, kept, request.user)
    return go_to(request, _page_of(kept.unit))


@action("unit.manage")
def remove_vehicle(request: Request, vehicle_id: int) -> HttpResponse:
    actions.remove_vehicle(vehicle := _vehicle(request, vehicle_id), request.user)
    return go_to(request, _page_of(vehicle.unit))


@page("unit.manage", WITH_POST)
def edit_member(request: Request, unit_id: int | None = None, member_id: int | None = None) -> HttpResponse:
    member = _member(request, member_id) if member_id else Member(unit=_unit(request, unit_id))

    def submit(form: MemberForm) -> str:
        form.save()
        return _page_of(member.unit)

    form = MemberForm(posted(request), member, request.user)
    return form_page(
        request, form, submit, heading=member.name or _("New member"), back=_page_of(member.unit)
    )


@action("unit.manage")
def remove_member(request: Request, member_id: int) -> HttpResponse:
    actions.remove_member(_member(request, member_id), request.user)
    return done()


def _units(request: Request) -> QuerySet[Unit]:
    return Unit.objects.within(request.user)


def _unit(request: Request, key: int | None) -> Unit:
    return get_object_or_404(_units(request), pk=key)


def _vehicle(request: Request, key: int) -> Vehicle:
    return get_object_or_404(vehicles_of(request.user), pk=key, is_stand_in=False)


def _member(request: Request, key: int) -> Member:
    return get_object_or_404(Member, pk=key, unit__in=_units(request))


def _page_of(unit: Unit) -> str:
    return reverse("unit", args=[unit.pk])
