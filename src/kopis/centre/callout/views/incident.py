"""The vehicles' panel on an incident's page."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode
from zlib import crc32

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from kopis.centre.callout import actions, means, queries
from kopis.centre.callout.models import CallOut
from kopis.centre.callout.templatetags.callout import minutes
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import may
from kopis.centre.core.subjects import prefix_of
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Assignment, Booking, Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.places import roads
from kopis.centre.proposals import cover
from kopis.centre.proposals.proposal import Offer, Proposal, propose
from kopis.centre.proposals.search import search
from kopis.centre.units.models import Status, Unit, Vehicle
from kopis.centre.units.queries import vehicles_of
from kopis.centre.web import frame
from kopis.centre.web.forms import keys_in
from kopis.centre.web.pages import Request, action, done, page

_FOUND, _DRAWN = 6, 20
_BESIDE_THE_ROAD = 100


class Line(NamedTuple):
    """An offer as it is shown. Each of its `means` has what stands in its way; `busy_with` is an incident."""

    offer: Offer
    means: list[tuple[str, str]]
    busy_with: Incident | None

    @property
    def status(self) -> str:
        return str(Status(self.offer.vehicle.status).label)


@frame.panel("callout-offer", "callout/_offer.html", "incident.view")
def _offer(request: Request, incident: Incident) -> dict[str, Any]:
    may_call = may(request.user, "unit.call_out") and not incident.closed_at
    proposal = propose(incident, request.user) if may_call else Proposal()
    offers = [*proposal.ticked, *proposal.others, *proposal.busy]
    lines, trips = lines_of(offers, request.user), [one.trip for one in offers if one.trip]
    sent = list(incident.assignments.filter(released_at=None).values_list("unit", flat=True))
    drawn = {
        "offered": list(dict.fromkeys(one.vehicle.unit.id for one in offers)),
        # The map fetches the routes again whenever this changes.
        "as_of": crc32(repr((incident.position, trips, sent, sent and roads.conditions())).encode()),
    }
    return {
        "may_call": may_call,
        "proposal": proposal,
        "ticked": lines[: len(proposal.ticked)],
        "others": lines[len(proposal.ticked) : len(lines) - len(proposal.busy)],
        "busy": lines[len(lines) - len(proposal.busy) :],
        "watched": " ".join(f"{prefix_of(Unit)}{key}" for key in sorted(proposal.watched)),
        "has_sent": bool(sent),
        "gaps": cover.gaps({one.vehicle.id for one in proposal.ticked}, proposal.fleet),
        "as_of": _as_of(incident),
        "no_road": next((roads.CAUSES[trip.no_road] for trip in trips if trip.no_road), ""),
        "off_road": max((trip.off_road for trip in trips if trip.off_road > _BESIDE_THE_ROAD), default=0),
        "routes": urlencode(drawn, doseq=True),
    }


@frame.panel("callout-brief", "callout/_brief.html", "incident.view")
@frame.panel("callout-sent", "callout/_sent.html", "incident.view")
@frame.panel("callout-closing", "callout/_closing.html", "incident.edit")
def _sent(request: Request, incident: Incident) -> dict[str, Any]:
    if "_sent" not in vars(request):  # the three share one reading
        sent = queries.with_calls(incident.assignments.all())
        vars(request)["_sent"] = {
            "sent": sent,
            "current": [(one, call) for one, call in sent if not one.released_at],
            "bookings": list(incident.bookings.select_related("vehicle__unit")),
            "may_call": may(request.user, "unit.call_out") and not incident.closed_at,
            "by_hand": list(incidents.MOVES)[:-1],
        }
    return dict(vars(request)["_sent"])


def lines_of(offers: Sequence[Offer], user: User) -> list[Line]:
    if not offers:
        return []
    known, down = means.units_with_means([one.vehicle.unit.id for one in offers]), means.links_down()
    keys = [one.vehicle.incident_id for one in offers if not one.vehicle.is_free and one.vehicle.incident_id]
    busy = visible_to(user).in_bulk(keys) if keys else {}

    def line_of(offer: Offer) -> Line:
        vehicle, unit = offer.vehicle, known[offer.vehicle.unit.id]
        ways = (
            means.means_on_the_road(unit, has_radio=bool(vehicle.call_sign))
            if vehicle.is_out
            else means.means_of(unit)
        )
        shown = [(str(way.label), means.obstacle(way, unit, down)) for way in ways]
        return Line(offer, shown, busy.get(vehicle.incident_id))

    return list(map(line_of, offers))


@gzip_page
@page("incident.view")
def routes(request: Request, incident_id: int) -> HttpResponse:
    """From the bases of the units that are sent, and of the offered ones that are named."""
    incident = _incident(request, incident_id)
    offered = Unit.objects.within(request.user).filter(pk__in=keys_in(request.GET, "offered")[:_DRAWN])
    current = incident.assignments.filter(released_at=None, is_from_base=True)
    sent = [one.unit for one in current.select_related("unit")]
    units = list(dict.fromkeys([*offered, *sent]))
    starts = [unit.position for unit in units]
    trips = (
        roads.trips(starts, incident.position, with_lines=True, is_patient=True) if incident.position else []
    )
    drawn = [
        {
            "unit": unit.pk,
            "title": _("{unit} · {minutes} min of driving").format(unit=unit, minutes=minutes(trip.seconds)),
            "is_sent": unit in sent,
            "by_road": trip.by_road,
            "line": trip.line,
        }
        for unit, trip in zip(units, trips, strict=False)
    ]
    return JsonResponse({"routes": drawn})


@page("unit.call_out")
def find(request: Request, incident_id: int) -> HttpResponse:
    incident, name = _incident(request, incident_id), request.GET.get("name", "").strip()[:100]
    found = search(name, incident.position, request.user, _FOUND) if name else []
    context = {"incident": incident, "lines": lines_of(found, request.user), "name": name}
    return render(request, "callout/_found.html", context)


@action("unit.call_out")
def call_out(request: Request, incident_id: int, vehicle_id: int | None = None) -> HttpResponse:
    incident, began_at = _incident(request, incident_id), timezone.now()
    if not vehicle_id:
        _require_current(request, incident)
    keys = [vehicle_id] if vehicle_id else keys_in(request.POST, "vehicle")
    if len(vehicles := Vehicle.objects.in_bulk(keys)) < len(set(keys)):
        raise Refused(_("One of these units is not in the register."))
    calls = actions.call_out([vehicles[key] for key in keys], incident, request.user)
    return done(" ".join(map(str, actions.tell_of_gaps(calls, began_at))), "warn")


@action("unit.call_out")
def redirect(request: Request, incident_id: int, vehicle_id: int) -> HttpResponse:
    vehicle = get_object_or_404(vehicles_of(request.user), pk=vehicle_id)
    [away_from, *_rest] = keys_in(request.POST, "from") or [0]
    actions.redirect(vehicle, away_from, _incident(request, incident_id), request.user)
    return done()


@action("unit.call_out")
def book(request: Request, incident_id: int, vehicle_id: int) -> HttpResponse:
    vehicle = get_object_or_404(vehicles_of(request.user), pk=vehicle_id)
    actions.book(vehicle, [_incident(request, incident_id)], request.user)
    return done()


@action("unit.call_out")
def raise_level(request: Request, incident_id: int) -> HttpResponse:
    incidents.raise_level(_incident(request, incident_id), request.POST.get("seen_level", ""), request.user)
    return done()


@action("unit.call_out")
def release(request: Request, assignment_id: int) -> HttpResponse:
    own = Assignment.objects.filter(incident__in=visible_to(request.user))
    actions.release(get_object_or_404(own, pk=assignment_id), request.user)
    return done()


@action("unit.call_out")
def act_on_call(request: Request, call_out_id: int, deed: str) -> HttpResponse:
    call = get_object_or_404(CallOut.objects.filter(incident__in=visible_to(request.user)), pk=call_out_id)
    {"again": actions.alert_again, "confirm": actions.confirm}[deed](call, request.user)
    return done()


@action("unit.call_out")
def act_on_booking(request: Request, booking_id: int, deed: str) -> HttpResponse:
    booking = get_object_or_404(Booking.objects.filter(vehicle__in=vehicles_of(request.user)), pk=booking_id)
    {"first": actions.reorder, "remove": actions.unbook}[deed](booking, request.user)
    return done()


def _as_of(incident: Incident) -> int:
    return crc32(repr((incident.position, incident.type_id, incident.subtype_id, incident.level)).encode())


def _require_current(request: Request, incident: Incident) -> None:
    """One key sends the proposal, perhaps a moment after the key that saves another place."""
    typed = {
        "type": str(incident.type_id or ""),
        "subtype": str(incident.subtype_id or ""),
        "position": "{:.5f}, {:.5f}".format(*incident.position) if incident.position else "",
        "unit_words": incident.unit_words,
    }
    if any(request.POST.get(name, stored).strip() != stored for name, stored in typed.items()):
        raise Refused(_("Nobody was sent. Save the incident first, and look at the proposal again."))
    if request.POST.get("as_of", str(_as_of(incident))) != str(_as_of(incident)):
        raise Refused(_("Nobody was sent. The incident has just changed, so look at the proposal again."))


def _incident(request: Request, incident_id: int) -> Incident:
    return get_object_or_404(visible_to(request.user), pk=incident_id)
