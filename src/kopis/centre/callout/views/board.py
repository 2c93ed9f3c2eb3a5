"""The live board of vehicles, and where they are on the map."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Count, Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page

from kopis.centre.callout import queries
from kopis.centre.core.rights import may
from kopis.centre.incidents.models import Assignment, Booking, Incident, IncidentType
from kopis.centre.units import crews
from kopis.centre.units.models import Status, Unit
from kopis.centre.units.models.vehicles import POSITION_HOLDS_FOR, label_of
from kopis.centre.units.queries import vehicles_of
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request, page
from kopis.centre.web.templatetags.kopis import clock

_AWAY = (Status.CALLED, Status.ON_THE_WAY, Status.ON_SCENE, Status.RETURNING)
_MOST_AT_HOME = 90  # a region has hundreds; the professional units come first
_LAST_SEEN_FOR = timedelta(hours=1)

frame.menu(frame.Section.DISPATCH, "board", _("Vehicles"), "radio.view", 25)


class _Card(NamedTuple):
    key: int
    unit_id: int
    label: str
    status_at: datetime
    note: str
    incident_id: int | None = None
    incident: str = ""
    booked: int = 0
    alerts: str = ""
    is_late: bool = False


class _Home(NamedTuple):
    """A unit with its vehicles that are at the base."""

    key: int
    name: str
    vehicles: tuple[str, ...]
    is_short: bool


@page("radio.view")
def board(request: Request, is_wall: bool = False) -> HttpResponse:
    return render(request, "callout/board.html", {"is_wall": is_wall})


@frame.panel("callout-board", "callout/_board.html", "radio.view", slot="board", audience=frame.territory)
def _board(request: Request) -> dict[str, Any]:
    own, extras = vehicles_of(request.user), _extras(request)
    columns = (
        "id",
        "unit",
        "unit__name",
        "name",
        "type",
        "status",
        "status_at",
        "defect",
        "unit__is_out_of_service",
    )
    lanes, homes = defaultdict(list), defaultdict(list)
    for key, unit_id, unit, name, kind, status, at, defect, is_off in own.order_by(
        "unit__kind", "unit__name", "id"
    ).values_list(*columns):
        if status in _AWAY or status == Status.UNAVAILABLE or is_off:
            lane = status if status in _AWAY else Status.UNAVAILABLE
            lanes[lane].append(_Card(key, unit_id, label_of(unit, name), at, defect, **extras.get(key, {})))
        else:
            homes[unit_id, unit].append(kind or name)
    short = crews.short_for_absence()
    at_home = [
        _Home(*unit, tuple(filter(None, vehicles)), unit[0] in short) for unit, vehicles in homes.items()
    ]

    def cards(status: Status) -> tuple[Status, int, str]:
        in_order = sorted(lanes[status], key=lambda card: card.status_at)
        return status, len(in_order), sharing.rendered("callout/_card.html", in_order)

    return {
        "has_units": bool(lanes or homes),
        "lanes": list(map(cards, _AWAY)),
        "unavailable": cards(Status.UNAVAILABLE),
        "at_home": sharing.rendered("callout/_home.html", at_home[:_MOST_AT_HOME]),
        "vehicles_at_home": sum(map(len, homes.values())),
        "has_more": len(at_home) > _MOST_AT_HOME,
    }


def _extras(request: Request) -> dict[int, dict[str, Any]]:
    """By vehicle: its incident, its list and its alarm."""
    current = Assignment.objects.filter(released_at=None, unit__in=Unit.objects.within(request.user))
    extras: dict[int, dict[str, Any]] = defaultdict(dict)
    if may(request.user, "incident.view"):
        kinds = IncidentType.objects.in_bulk()
        columns = ("vehicle", "incident", "incident__type", "incident__subtype", "incident__place")
        for key, number, kind, subtype, place in current.values_list(*columns):
            title = f"#{number} {Incident.title_of(kinds.get(subtype) or kinds.get(kind))}"
            extras[key] |= {"incident_id": number, "incident": ", ".join(filter(None, [title, place]))}
    for key, count in Booking.objects.order_by().values_list("vehicle").annotate(Count("id")):
        extras[key]["booked"] = count
    for assignment, call in queries.with_calls(current.filter(vehicle__status=Status.CALLED)):
        if call:
            alerts = render_to_string("callout/_alerts.html", {"call": call})
            extras[assignment.vehicle_id] |= {"alerts": alerts, "is_late": call.is_late}
    return extras


@gzip_page
@page("radio.view")
def stations(request: Request) -> HttpResponse:
    rows = Unit.objects.within(request.user).values_list("id", "name", "kind", "latitude", "longitude")
    return JsonResponse({"stations": list(rows)})


@gzip_page
@page("radio.view")
def positions(request: Request) -> HttpResponse:
    """Of the vehicles that are out and have said where. An old one is marked as such."""

    def read() -> list[tuple[object, ...]]:
        now, labels = timezone.now(), {status.value: str(status.label) for status in Status}
        located = vehicles_of(request.user).filter(Q(is_out=True, position_at__gt=now - _LAST_SEEN_FOR))
        rows = located.values_list(
            "id", "unit", "unit__name", "name", "type", "status", "position_at", "latitude", "longitude"
        )
        return [
            (
                key,
                unit_id,
                kind or "?",
                f"{label_of(unit, name)}: {labels[status]}" + (f" ({clock(at)})" if is_old else ""),
                is_old,
                *position,
            )
            for key, unit_id, unit, name, kind, status, at, *position in rows
            for is_old in [bool(at and now - at > POSITION_HOLDS_FOR)]
        ]

    return JsonResponse(
        {"vehicles": sharing.shared(request, ("positions", frame.territory(request), get_language()), read)}
    )
