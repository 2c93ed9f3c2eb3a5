"""An incident's state follows from its vehicles. It is never stored, so it can't differ from them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple, Protocol

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from kopis.centre.incidents.models import Assignment, Booking, Incident, IncidentType
from kopis.centre.units.models import Status
from kopis.centre.units.models.vehicles import label_of

_AT_WORK = (Status.CALLED, Status.ON_THE_WAY, Status.ON_SCENE)


class State(models.TextChoices):
    WAITING = "waiting", pgettext_lazy("an incident", "waiting")
    SENT = "sent", pgettext_lazy("an incident", "sent")
    ON_SCENE = "on-scene", _("at the scene")
    CONTAINED = "contained", pgettext_lazy("an incident", "contained")
    POSTPONED = "postponed", _("postponed")
    OVER = "over", _("over")
    OTHERS = "others", _("for other services")


class Trip(NamedTuple):
    """What the state needs of an `Assignment`. `status` is the vehicle's own, while it is assigned."""

    unit: str
    vehicle: str
    status: str
    ending: str
    assigned_at: datetime
    contained_at: datetime | None
    extinguished_at: datetime | None
    departed_at: datetime | None
    released_at: datetime | None

    @property
    def is_at_work(self) -> bool:
        return not self.released_at and self.status in _AT_WORK


class Facts(Protocol):
    """An `Incident`, or a lighter row of one."""

    @property
    def id(self) -> int: ...

    @property
    def opened_at(self) -> datetime: ...

    @property
    def saved_at(self) -> datetime | None: ...

    @property
    def closed_at(self) -> datetime | None: ...

    @property
    def is_postponed(self) -> bool: ...

    @property
    def needs_fire(self) -> bool: ...

    @property
    def kind(self) -> IncidentType | None: ...


class Progress(NamedTuple):
    """`vehicles` have their statuses, and `booked` ones come later. `since` is when it was saved."""

    state: State
    since: datetime
    vehicles: tuple[tuple[str, str], ...] = ()
    booked: tuple[str, ...] = ()
    lost_at: datetime | None = None
    """When a vehicle was last taken away or turned back."""

    @property
    def waits_since(self) -> datetime:
        return max(self.since, self.lost_at or self.since)


def of(incident: Incident) -> Progress:
    """Without the vehicles that are `booked`."""
    return _progress(incident, _trips(Q(incident=incident.pk))[incident.pk], ())


def of_each(incidents: Sequence[Facts], among: Q) -> dict[int, Progress]:
    """`among` names their assignments, and may name more."""
    trips, booked = _trips(among), defaultdict(list)
    for key, *names in Booking.objects.filter(among).values_list(
        "incident", "vehicle__unit__name", "vehicle__name"
    ):
        booked[key].append(label_of(*names))
    return {one.id: _progress(one, trips[one.id], booked[one.id]) for one in incidents}


def _trips(among: Q) -> dict[int, list[Trip]]:
    trips = defaultdict(list)
    columns = ("incident", "unit__name", "vehicle__name", "vehicle__status", *Trip._fields[3:])
    for key, *row in Assignment.objects.filter(among).order_by("id").values_list(*columns):
        trips[key].append(Trip._make(row))
    return trips


def _progress(incident: Facts, trips: list[Trip], booked: Iterable[str]) -> Progress:
    if not trips:
        return Progress(_unattended(incident), incident.saved_at or incident.opened_at, (), tuple(booked))
    lost = [trip.released_at for trip in trips if trip.released_at and trip.ending != Assignment.Ending.DONE]
    vehicles = tuple((label_of(one.unit, one.vehicle), one.status) for one in trips if not one.released_at)
    since = incident.saved_at or incident.opened_at
    return Progress(_state(incident, trips), since, vehicles, tuple(booked), max(lost, default=None))


def _state(incident: Facts, trips: list[Trip]) -> State:
    at_work = [trip for trip in trips if trip.is_at_work]
    # Whoever is sent after the end was reported goes to a fire that has flared up.
    last_sent = max((trip.assigned_at for trip in trips), default=None)
    is_put_out = any(
        last_sent and trip.extinguished_at and trip.extinguished_at >= last_sent for trip in trips
    )
    if incident.closed_at or is_put_out:
        return State.OVER
    if any(trip.status == Status.ON_SCENE for trip in at_work):
        return State.CONTAINED if any(trip.contained_at for trip in trips) else State.ON_SCENE
    if at_work:
        return State.SENT
    return State.OVER if _is_finished(trips) else _unattended(incident)


def _unattended(incident: Facts) -> State:
    if incident.closed_at:
        return State.OVER
    if incident.is_postponed:
        return State.POSTPONED
    is_others = incident.kind and incident.kind.response == IncidentType.Response.NONE
    return State.OTHERS if is_others and not incident.needs_fire else State.WAITING


def _is_finished(trips: list[Trip]) -> bool:
    """A crew has left the scene of its own accord, and none was taken away since."""
    done = [
        at
        for trip in trips
        if (at := trip.departed_at or trip.released_at) and trip.ending in ("", Assignment.Ending.DONE)
    ]
    taken = [
        trip.released_at for trip in trips if trip.released_at and trip.ending == Assignment.Ending.TAKEN_AWAY
    ]
    return bool(done) and all(at < max(done) for at in taken)
