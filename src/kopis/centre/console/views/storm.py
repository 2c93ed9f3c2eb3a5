"""The open incidents, and what is done to many of them at once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.callout import actions as callout
from kopis.centre.callout.views.incident import lines_of
from kopis.centre.console import actions as console
from kopis.centre.console import merging, rows
from kopis.centre.console.forms.filters import OpenFilter
from kopis.centre.core.errors import Refused
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents import overview, progress, queries
from kopis.centre.incidents.models import Incident, ParentEvent, Priority
from kopis.centre.incidents.progress import State
from kopis.centre.places.atlas import atlas
from kopis.centre.proposals.search import search
from kopis.centre.units.queries import vehicles_of
from kopis.centre.web import frame, sharing
from kopis.centre.web.forms import keys_in
from kopis.centre.web.pages import Request, action, done, go_to, page
from kopis.centre.web.paging import sheet_of

_A_PAGE, _FOUND = 100, 8
_SERVED = (State.SENT, State.ON_SCENE, State.CONTAINED)

frame.menu(frame.Section.DISPATCH, "open-incidents", gettext_lazy("Open incidents"), "incident.view", 15)


@page("incident.view")
def show(request: Request) -> HttpResponse:
    running = ParentEvent.objects.within(request.user).filter(ended_at=None).order_by("name")
    return render(request, "console/open.html", {"form": OpenFilter(request), "events": running})


def _audience(request: Request) -> Hashable:
    return request.get_full_path(), rows.audience(request)


@frame.panel("console-open", "console/_open.html", "incident.view", audience=_audience)
def _table(request: Request) -> dict[str, Any]:
    everything = rows.open_lines(request)
    sheet = sheet_of(request, lines := OpenFilter(request).among(everything), _A_PAGE)
    states, on_the_page = Counter(line.progress.state for line in everything), {line.row.id for line in sheet}
    return {
        "sheet": sheet,
        "rows": sharing.rendered("console/_open_row.html", map(rows.shown, sheet)),
        "counts": [(state, states[state]) for state in State if states[state]],
        "matching": len(lines),
        "total": len(everything),
        # No filter hides an urgent incident that has no vehicle.
        "hidden": [line.row for line in everything if line.is_unserved and line.row.id not in on_the_page][
            :5
        ],
        "running": ParentEvent.objects.within(request.user).filter(ended_at=None).order_by("name"),
    }


@page("unit.call_out")
def find_vehicle(request: Request) -> HttpResponse:
    """The nearest to the first of the ticked."""
    first = next(iter(_among(request, keys_in(request.GET, "incident"))), None)
    found = search(request.GET.get("name", "")[:100], first.position if first else None, request.user, _FOUND)
    return render(request, "console/_vehicles.html", {"lines": lines_of(found, request.user)})


@action("unit.call_out")
@transaction.atomic
def give(request: Request, vehicle_id: int) -> HttpResponse:
    """A colleague may have been quicker. A second vehicle is sent from the incident's own page."""
    lock(Lock.UNITS)
    vehicle, ticked = get_object_or_404(vehicles_of(request.user), pk=vehicle_id), _ticked(request)
    known = progress.of_each(ticked, Q(incident__in=ticked))
    served = [one for one in ticked if known[one.pk].state in _SERVED or known[one.pk].booked]
    skipped = _("Left out, since they have a vehicle already: {incidents}.").format(
        incidents=", ".join(f"#{one.pk}" for one in served)
    )
    if not (waiting := [one for one in ticked if one not in served]):
        raise Refused(skipped)
    callout.book(vehicle, waiting, request.user)
    said = _("Given to {vehicle}: {count}").format(vehicle=vehicle.label, count=len(waiting))
    return done(f"{said}. {skipped}", "warn") if served else done(said)


@action("unit.call_out")
def postpone(request: Request, is_postponed: bool) -> HttpResponse:
    return _each(
        _ticked(request), lambda incident: incidents.set_postponed(incident, is_postponed, request.user)
    )


@action("incident.edit")
def close(request: Request) -> HttpResponse:
    if (outcome := request.POST.get("outcome")) not in (*incidents.ATTENDED, Incident.Outcome.CANCELLED):
        raise Refused(_("Choose how the incident ends."))

    @transaction.atomic
    def close_one(incident: Incident) -> None:
        lock(Lock.UNITS)
        incident.refresh_from_db()
        is_grave = incident.priority == Priority.URGENT and progress.of(incident).state is not State.OVER
        if is_grave or not incident.saved_at:
            raise Refused(_("It is urgent and not over, or not saved. Close it on its own page."))
        console.conclude(incident, Incident.Outcome(outcome), request.user, {}, ends_chats=False)

    return _each(_ticked(request), close_one)


@action("unit.call_out")
def merge(request: Request) -> HttpResponse:
    """Into a railway's, else the first that has had vehicles, else the oldest."""
    ticked = _ticked(request)
    kept = min(ticked, key=lambda one: (one.source != Incident.Source.RAILWAY, not one.record_number, one.pk))
    if len(ticked) < 2:
        raise Refused(_("Choose at least two incidents."))
    twins = [one for one in ticked if one != kept]
    if "go" in request.GET:
        merged = go_to(request, reverse("incident", args=[kept.pk]))
    else:
        merged = done(_("Merged into {incident}").format(incident=kept))
    return _each(twins, lambda twin: merging.merge(twin, kept, request.user), if_all_done=merged)


@action("incident.edit")
@transaction.atomic
def put_under(request: Request) -> HttpResponse:
    """Without a name, they leave their event."""
    ticked, name = _ticked(request), request.POST.get("event", "").replace("\0", "").strip()
    event = incidents.begin_event(name, ticked[0].region, request.user) if name else None
    incidents.put_under(ticked, event, request.user)
    return done(_("Done: {count}").format(count=len(ticked)))


@page("incident.view")
def event(request: Request, event_id: int) -> HttpResponse:
    shown = get_object_or_404(ParentEvent.objects.within(request.user), pk=event_id)
    own = queries.visible_to(request.user).filter(parent=shown).exclude(outcome=Incident.Outcome.CANCELLED)
    counts: dict[str, Counter[State]] = defaultdict(Counter)
    for line in overview.lines_of(own, are_open=False):
        counts[atlas().name_of(line.row.district) or "—"][line.progress.state] += 1

    def cells(counted: Counter[State]) -> list[int]:
        return [counted.total(), *(counted[state] for state in State)]

    context = {
        "event": shown,
        "states": State.labels,
        "districts": [(name, cells(counts[name])) for name in sorted(counts)],
        "total": cells(sum(counts.values(), Counter())),
    }
    return render(request, "console/event.html", context)


@action("incident.edit")
def end_event(request: Request, event_id: int) -> HttpResponse:
    incidents.end_event(
        get_object_or_404(ParentEvent.objects.within(request.user), pk=event_id), request.user
    )
    return done()


def _among(request: Request, keys: list[int]) -> QuerySet[Incident]:
    return queries.visible_to(request.user).filter(pk__in=keys[:_A_PAGE]).order_by("priority", "id")


def _ticked(request: Request) -> list[Incident]:
    if len(keys := set(keys_in(request.POST, "incident"))) > _A_PAGE:
        raise Refused(_("Tick {most} incidents at most.").format(most=_A_PAGE))
    if not (ticked := list(_among(request, list(keys)))):
        raise Refused(_("Tick at least one incident."))
    return ticked


def _each(
    ticked: Iterable[Incident], do: Callable[[Incident], None], if_all_done: HttpResponse | None = None
) -> HttpResponse:
    """Each in a transaction of its own, so that no emergency waits and one refusal undoes nothing."""
    count, refused = 0, defaultdict(list)
    for incident in ticked:
        try:
            do(incident)
            count += 1
        except Refused as refusal:
            refused[str(refusal)].append(f"#{incident.pk}")
    reasons = " ".join(f"{', '.join(numbers)}: {reason}" for reason, numbers in refused.items())
    if not count:  # the page keeps its ticks only after a refusal
        raise Refused(reasons)
    said = _("Done: {count}").format(count=count)
    return done(f"{said}. {reasons}", "warn") if refused else if_all_done or done(said)
