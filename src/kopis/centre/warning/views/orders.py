"""One order and its proof, the archive of orders, and the panels that keep STOP at hand."""

from typing import Any

from django.db.models import Case, Max, OuterRef, Q, Subquery, When
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.gzip import gzip_page

from kopis.centre.core.models import JournalEntry, User
from kopis.centre.core.subjects import subject_of
from kopis.centre.incidents.models import Incident
from kopis.centre.residents.queries import proofs_for
from kopis.centre.warning import actions, bulk, kept, levels, queries
from kopis.centre.warning.actions.orders import outcome, voice
from kopis.centre.warning.kept import KeptStop, Wish
from kopis.centre.warning.models import Carrier, Delivery, Pager, PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning import audience
from kopis.centre.warning.planning.choice import pagers_at
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request, action, done, go_to, page
from kopis.centre.web.paging import sheet_of
from kopis.protocols.jsvv import RESET, STOP

frame.menu(frame.Section.WARNING, "warning-orders", gettext_lazy("Orders"), "warning.view", 20)

_GRAVEST_FIRST = Case(*(When(state=state, then=place) for place, state in enumerate(Delivery.State)))


def _kept(request: Request) -> tuple[str, ...]:
    """The kept STOPs that concern the user, in words."""

    def is_theirs(record: kept.Record) -> bool:
        devices = levels.devices_of(request.user).filter(pk__in=bulk.among(record.devices))
        return record.author == request.user.pk or devices.exists()

    return tuple(dict.fromkeys(str(stop) for stop in kept.stops() if is_theirs(stop.record)))


@frame.panel("warning-kept", "warning/_kept.html", "warning.view", slot="rail", order=71, audience=_kept)
def _kept_panel(request: Request) -> dict[str, Any]:
    return {"kept_stops": _kept(request)}


def _current(request: Request) -> tuple[PublicWarning, ...]:
    return tuple(sharing.shared(request, "warnings", queries.Current).of(request.user)[:20])


@frame.panel("warning-rail", "warning/_rail.html", "warning.view", slot="rail", order=70, audience=_current)
def _rail(request: Request) -> dict[str, Any]:
    return {"warnings": _current(request)}


@frame.panel("warning-begin", "warning/_begin.html", "warning.send")
def _begin(request: Request, incident: Incident) -> dict[str, Any]:
    return {}


@frame.panel("warning-incident", "warning/_incident.html", "warning.view")
def _of_incident(request: Request, incident: Incident) -> dict[str, Any]:
    if not PublicWarning.objects.filter(incident=incident).exists():
        return {"warnings": []}  # as for most; who may see which takes long to put into SQL
    orders = (
        queries.visible_to(request.user).filter(incident=incident, part_of=None).exclude(purpose=Purpose.PAGE)
    )
    return {
        "warnings": [
            (each, queries.counts(queries.deliveries_of(each, request.user))) for each in orders[:10]
        ]
    }


@page("warning.view")
def archive(request: Request) -> HttpResponse:
    warnings = queries.visible_to(request.user).select_related("author", "centre")
    return render(request, "warning/archive.html", {"sheet": sheet_of(request, warnings)})


@page("warning.view")
def show(request: Request, warning_id: int) -> HttpResponse:
    warning = _visible(request, warning_id)
    if warning.state == PublicWarning.State.DRAFT and not frame.live_ids(request):
        return go_to(request, f"{reverse('warning')}?follows={warning.pk}")
    context = _proof(request, warning)
    return render(
        request, "warning/show.html", context | {"sheet": sheet_of(request, context["deliveries"], 100)}
    )


@page("warning.view")
def report(request: Request, warning_id: int) -> HttpResponse:
    warning = _visible(request, warning_id)
    context = _proof(request, warning)
    context["deliveries"] = context["deliveries"].prefetch_related("device__faults")
    context["transmissions"] = warning.transmissions.within(request.user).defer("devices").order_by("id")
    context["entries"] = JournalEntry.objects.filter(subject=subject_of(warning)).order_by("id")
    return render(request, "warning/report.html", context)


@gzip_page
@page("warning.view")
def points(request: Request, warning_id: int) -> HttpResponse:
    warning = _visible(request, warning_id)
    deliveries = queries.deliveries_of(warning, request.user)
    rows = deliveries.values_list("device", "device__latitude", "device__longitude", "device__name", "state")
    looks = {state.value: [state.tone, state.label] for state in Delivery.State}
    shapes = {name: warning.request.get(name) for name in ("area", "circle")}
    return JsonResponse({"devices": list(rows), "looks": looks, **shapes})


@action("warning.approve")
def approve(request: Request, warning_id: int) -> HttpResponse:
    actions.approve(_visible(request, warning_id), request.user)
    return done()


@action("warning.send")
def override(request: Request, warning_id: int) -> HttpResponse:
    actions.override(_visible(request, warning_id), request.POST.get("reason", ""), request.user)
    return done()


@action("warning.send")
def withdraw(request: Request, warning_id: int) -> HttpResponse:
    actions.withdraw(_visible(request, warning_id), request.user)
    return go_to(request, reverse("warning-show", args=[warning_id]))


@action("warning.stop")
def stop(request: Request, warning_id: int, reset: bool = False) -> HttpResponse:
    return answer_to_stop(Wish(warning=_visible(request, warning_id).pk, reset=reset), request.user)


def answer_to_stop(wish: Wish, by: User) -> HttpResponse:
    stopped = actions.keeping.give(wish, by)
    if isinstance(stopped, KeptStop):
        return done(str(stopped), "danger")
    if order := stopped.order:
        return done(_("{order} ordered. Devices: {sirens}").format(order=order, sirens=order.sirens))
    names = ", ".join(map(str, stopped.without_devices))
    return done(names and _("Stopped: {names}").format(names=names))


@action("warning.send")
def end(request: Request, warning_id: int) -> HttpResponse:
    ending = actions.end(_visible(request, warning_id), request.user)
    return go_to(request, reverse("warning-show", args=[ending.pk]))


@action("warning.test")
def resend(request: Request, warning_id: int) -> HttpResponse:
    actions.resend(_visible(request, warning_id), request.user)
    return done()


@action("warning.send")
def speak(request: Request, warning_id: int) -> HttpResponse:
    voice.speak(_visible(request, warning_id), request.read(voice.MOST_BYTES + 2), request.user)
    return done()


@action("warning.send")
def finish_speaking(request: Request, warning_id: int) -> HttpResponse:
    voice.finish(_visible(request, warning_id), request.user)
    return done()


def _visible(request: Request, warning_id: int) -> PublicWarning:
    return get_object_or_404(queries.visible_to(request.user), pk=warning_id)


def _proof(request: Request, warning: PublicWarning) -> dict[str, Any]:
    user, parts = request.user, list(warning.parts.all())
    deliveries = queries.deliveries_of(warning, user)
    blocked = deliveries.filter(reason=Delivery.Reason.BLOCKED, blocked_until__gt=timezone.now())
    stops = Delivery.objects.filter(warning=OuterRef("stopped_by"), device=OuterRef("device"))
    listed = deliveries.select_related("device").annotate(stop_state=Subquery(stops.values("state")))
    unsilenced = Q(stop_state__in=Delivery.FAILURES)
    in_order = (Case(When(unsilenced, then=0), default=1), _GRAVEST_FIRST, "device__name", "id")
    main, spoken = warning.part_of or warning, queries.spoken_part(warning)
    return {
        "warning": warning,
        "deliveries": listed.order_by(*in_order),
        "counts": queries.counts(deliveries),
        "parts": [(part, queries.counts(queries.deliveries_of(part, user))) for part in parts],
        "failures": queries.failures(warning).filter(device__in=levels.devices_of(user).values("pk")).count(),
        "unsilenced": outcome.names_of(listed.filter(unsilenced)),
        "may_sound": queries.sounding().filter(pk=main.pk).exists(),
        "blocked_until": blocked.aggregate(last=Max("blocked_until"))["last"],
        "pagers": _pagers_of(warning, user),
        "related": [*filter(None, [warning.follows, warning.part_of]), *warning.followers.all()],
        "mailings": proofs_for(warning) if warning.is_public else [],
        "awaited_reach": audience.awaited_by(warning),
        "spoken": spoken,
        "voice_waits": spoken and spoken.deliveries.filter(state__in=Delivery.UNSENT).exists(),
        "is_speaker": user.pk in (main.author_id, main.approved_by_id),
        "in_force": warning.deliveries.filter(ended_at=None).count() if warning.is_public else 0,
        "is_ended_in_part": warning.is_in_force and warning.deliveries.exclude(ended_at=None).exists(),
        "is_silent_end": warning.purpose == Purpose.END
        and deliveries.filter(state=Delivery.State.UNABLE).exists(),
        "is_for_reset": warning.words == str(RESET) and warning.request.get("order") == str(STOP),
    }


def _pagers_of(warning: PublicWarning, user: User) -> list[tuple[Pager, Transmission]]:
    pages = warning.transmissions.filter(carrier=Carrier.PAGERS).order_by("id")
    by_address = {number: page for page in pages for _type, number in page.addresses}
    pagers = pagers_at(by_address).filter(pk__in=Pager.objects.within(user)).prefetch_related("groups")
    return [
        (
            pager,
            by_address[min(by_address.keys() & {pager.address, *(g.address for g in pager.groups.all())})],
        )
        for pager in pagers.order_by("name")
    ]
