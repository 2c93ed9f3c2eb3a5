"""The vehicles to tick for an incident, each with its reason, and the next that could go."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from django.db.models import Q
from django.utils.translation import gettext as _

from kopis.centre.core.models import User
from kopis.centre.core.territory import region_name
from kopis.centre.incidents import progress
from kopis.centre.incidents.models import Assignment, Incident, IncidentType, Priority
from kopis.centre.places.queries import locate
from kopis.centre.proposals import fleet, plan
from kopis.centre.proposals.fleet import Candidate
from kopis.centre.proposals.models import PlanEntry
from kopis.centre.proposals.parameters import UNITS_OF_LEVEL
from kopis.centre.units import vehicle_types
from kopis.centre.units.models import Category, Status
from kopis.centre.units.parameters import REACH_MINUTES
from kopis.geo.distance import kilometres
from kopis.geo.maps.trips import Trip

_ROUTED, _ROUTED_OF_A_KIND, _OTHERS, _BUSY = 30, 4, 3, 2
_WATCHED = 8
_OWN_SITE_KM = 1
_NEEDS_NO_MORE = (progress.State.CONTAINED, progress.State.OVER, progress.State.OTHERS)


@dataclass(frozen=True, slots=True)
class Offer:
    vehicle: Candidate
    trip: Trip | None
    reason: str = ""

    @property
    def seconds(self) -> float | None:
        """From the alarm to the scene."""
        return self.vehicle.turnout_seconds + self.trip.seconds if self.trip else None

    @property
    def opposite_seconds(self) -> float | None:
        seconds = self.trip.opposite_seconds if self.trip else None
        return self.vehicle.turnout_seconds + seconds if seconds else None


@dataclass
class Proposal:
    """`plan` is the place whose entries were used. `remarks` say what could not be found."""

    ticked: list[Offer] = field(default_factory=list)
    others: list[Offer] = field(default_factory=list)
    busy: list[Offer] = field(default_factory=list)
    """On lesser incidents, and nearer than one that is ticked."""
    remarks: list[str] = field(default_factory=list)
    plan: str = ""
    watched: set[int] = field(default_factory=set)
    """The units whose vehicles, by going or coming back, would change it."""
    fleet: list[Candidate] = field(default_factory=list)


def propose(incident: Incident, user: User) -> Proposal:
    return _Choice(incident, user).make()


class _Choice:
    """First the plan's units, then what the subtype needs, then as many units as the level has."""

    def __init__(self, incident: Incident, user: User) -> None:
        self._incident, self._user, self._kind = incident, user, incident.kind or IncidentType()
        self._is_first_level = incident.level == Incident.Level.FIRST
        self._entries = plan.entries_for(incident)
        self._needs = vehicle_types.read_needs(self._kind.needs)
        cut_short = (Assignment.Ending.RECALLED, Assignment.Ending.TAKEN_AWAY)
        trips = list(
            incident.assignments.exclude(ending__in=cut_short).values_list("vehicle", "unit", "is_short")
        )
        sent = {vehicle for vehicle, _unit, is_short in trips if not is_short}
        self._short = {unit for _vehicle, unit, is_short in trips if is_short}
        which = Q(unit__in=[entry.unit_id for entry in self._entries]) | Q(pk__in=sent)
        which |= Q(unit__region__in=[incident.region] if incident.region else user.regions)
        vehicles = fleet.read(which | fleet.around(incident.position) if incident.position else which)
        self._state = progress.of(incident).state
        # Those that have gone home count no longer once the incident waits again.
        is_waiting = self._state is progress.State.WAITING
        self._going = [one for one in vehicles if one.id in sent and not is_waiting]
        self._proposal = Proposal(plan=", ".join(dict.fromkeys(map(str, self._entries))), fleet=vehicles)
        self._offers = self._weigh(
            [
                one
                for one in vehicles
                if one.is_free
                and one not in self._going
                and one.unit.id not in self._short
                and user.reaches(one.unit.spot)
            ]
        )

    def make(self) -> Proposal:
        is_placed = self._incident.position or self._entries
        is_wanted = self._state not in _NEEDS_NO_MORE or not self._is_first_level
        if is_placed and is_wanted and self._state is not progress.State.OVER:
            self._follow_plan()
            self._meet_needs()
            self._add_designated()
            self._fill_level()
            if not self._entries:
                self._proposal.ticked.sort(key=lambda offer: offer.seconds or 0)
        self._proposal.others = self._next_best()
        self._proposal.busy = self._sooner_if_redirected()
        self._proposal.watched = self._watched()
        return self._proposal

    def _watched(self) -> set[int]:
        """Those that are shown, the plan's, and the nearest of each kind that are not free now."""
        proposal, position = self._proposal, self._incident.position
        taken = [one for one in proposal.fleet if not one.is_free]
        taken = fleet.by_air(taken, position) if position else taken
        shown = [offer.vehicle for offer in (*proposal.ticked, *proposal.others, *proposal.busy)]
        needed = [
            one
            for need in self._needs
            for one in [each for each in taken if each.is_one_of(need)][:_ROUTED_OF_A_KIND]
        ]
        return {one.unit.id for one in (*shown, *needed, *taken[:_WATCHED])} | {
            entry.unit_id for entry in self._entries
        }

    def _weigh(self, free: list[Candidate]) -> list[Offer]:
        """The first to arrive first. The roads are asked only about those that may be chosen."""
        if not (position := self._incident.position):
            return [Offer(one, None) for one in sorted(free, key=lambda one: one.unit.name)]
        free, planned = fleet.by_air(free, position), {entry.unit_id for entry in self._entries}
        wide = [one for one in free if one.unit.category in REACH_MINUTES and one.is_general]
        kinds = [
            [one for one in wide if one.unit.category == Category.REGIONAL],
            [one for one in free if self._is_designated(one)],
            *([one for one in free if one.is_one_of(need)] for need in self._needs),
        ]
        chosen = [*free[:_ROUTED], *wide[:_ROUTED], *(one for one in free if one.unit.id in planned)]
        chosen += [one for kind in kinds for one in kind[:_ROUTED_OF_A_KIND]]
        trips = fleet.trips_of(chosen, position)
        offers = [Offer(one, trips[one.start]) for one in free if one.start in trips]
        return sorted(offers, key=lambda offer: (offer.seconds, offer.vehicle.id))

    def _follow_plan(self) -> None:
        levels = Incident.Level.values
        due = [one for one in self._entries if levels.index(one.level) <= levels.index(self._incident.level)]
        is_small = self._is_first_level and self._kind.response != IncidentType.Response.PLAN
        going, planned = [one.unit.id for one in self._going], {entry.unit_id for entry in due}
        substitutes, busy = len(set(going) - planned), []
        for entry in due:
            if is_small and not self._unmet():
                return
            if entry.unit_id in going:
                going.remove(entry.unit_id)
            elif not (offer := self._of_unit(entry.unit_id, only_needed=is_small)):
                busy += [] if is_small else [entry]
            elif not self._has_enough(len(due), substitutes):
                self._tick(offer, _("alarm plan, {level}").format(level=entry.get_level_display()))
        for entry in busy:
            if not self._has_enough(len(due), substitutes):
                self._replace(entry)

    def _has_enough(self, places: int, substitutes: int) -> bool:
        """A unit that was sent in place of the plan's stands for it, also once that one is free again."""
        return bool(substitutes) and len(self._units()) >= places

    def _replace(self, entry: PlanEntry) -> None:
        own = [one for one in self._proposal.fleet if one.unit.id == entry.unit_id]
        if not all(map(self._user.reaches, entry.unit.territory)):
            words = _("The plan has {unit}, which its own region calls out: {region}.")
            self._proposal.remarks.append(
                words.format(unit=entry.unit, region=region_name(entry.unit.region))
            )
            reason = _("in place of {unit}, of another territory")
        elif entry.unit_id in self._short:
            reason = _("in place of {unit}, which is short of a crew")
        elif all(one.status == Status.UNAVAILABLE for one in own if one.is_general or one is own[0]):
            reason = _("in place of {unit}, which is out of service")
        else:
            reason = _("in place of {unit}, which is busy")
        if not self._tick_fastest(self._is_another_unit, reason.format(unit=entry.unit), may_go_far=True):
            self._proposal.remarks.append(_("No unit is free in place of {unit}.").format(unit=entry.unit))

    def _meet_needs(self) -> None:
        for need in self._unmet():
            name, is_special = "/".join(need), not set(need) & set(vehicle_types.GENERAL)
            reason = _("the fastest {type}").format(type=name)
            if not self._tick_fastest(
                partial(Candidate.is_one_of, types=need), reason, is_special=is_special
            ):
                self._proposal.remarks.append(_("No {type} is free within its reach.").format(type=name))
        if not self._going:
            self._tick_fastest(self._is_another_unit, _("the fastest unit"), may_go_far=True)

    def _add_designated(self) -> None:
        if self._kind.designations and not any(map(self._is_designated, self._going)):
            reason = _("designated for this: {letters}").format(letters="/".join(self._kind.designations))
            self._tick_fastest(
                self._is_designated, reason, is_special=self._kind.designations >= "O", is_optional=True
            )

    def _fill_level(self) -> None:
        level = self._incident.level
        if self._is_first_level or any(entry.level == level for entry in self._entries):
            return
        missing = UNITS_OF_LEVEL[level].get(self._incident.region) - len(self._units())
        while missing > 0 and self._tick_fastest(self._is_another_unit, self._incident.get_level_display()):
            missing -= 1
        if missing > 0:
            self._proposal.remarks.append(
                _("Units that this level still lacks: {count}.").format(count=missing)
            )

    def _next_best(self) -> list[Offer]:
        """One vehicle a unit. A caller may be wrong about the carriageway, so the other's first is there."""
        firsts = {
            offer.vehicle.unit.id: offer
            for offer in reversed(self._offers)
            if self._is_another_unit(offer.vehicle)
        }
        others = [offer for offer in self._offers if firsts.get(offer.vehicle.unit.id) is offer]
        shown = others[: max(_OTHERS, 5 - len(self._proposal.ticked))]
        opposite = [one for one in (*self._proposal.ticked, *others) if one.opposite_seconds]
        first = min(opposite, key=lambda offer: offer.opposite_seconds or 0, default=None)
        return [*shown, first] if first in others[len(shown) :] and first else shown

    def _sooner_if_redirected(self) -> list[Offer]:
        """For each need, those that would be there before the last one that is ticked for it."""
        incident, ticked = self._incident, self._proposal.ticked
        is_wanting = ticked or self._state is progress.State.WAITING
        if not (incident.position and incident.priority == Priority.URGENT and is_wanting):
            return []
        lesser = [
            one
            for one in self._proposal.fleet
            if not one.is_free and one.priority > incident.priority and self._user.reaches(one.unit.spot)
        ]
        lesser, to_beat = fleet.by_air(lesser, incident.position), {}
        for need in self._needs or [list(vehicle_types.GENERAL)]:
            times = [offer.seconds or 0 for offer in ticked if offer.vehicle.is_one_of(need)]
            if times or need in self._unmet() or not self._going:
                for one in [each for each in lesser if each.is_one_of(need)][:_BUSY]:
                    to_beat[one] = max(times, default=math.inf)
        trips = fleet.trips_of(list(to_beat), incident.position) if to_beat else {}
        offers = (Offer(one, trips[one.start]) for one in to_beat)
        return [offer for offer in offers if (offer.seconds or 0) < to_beat[offer.vehicle]]

    def _of_unit(self, unit_id: int, *, only_needed: bool) -> Offer | None:
        """A ladder does not go in place of its station's pumper."""
        own = sorted(
            (one for one in self._offers if one.vehicle.unit.id == unit_id), key=lambda one: one.vehicle.id
        )
        first = next(one for one in self._proposal.fleet if one.unit.id == unit_id)
        general = [one for one in own if one.vehicle.is_general or one.vehicle is first]
        needed = [one for need in self._unmet() for one in own if one.vehicle.is_one_of(need)]
        choices = needed if only_needed else [*(one for one in needed if one in general), *general]
        return next(iter(choices), None)

    def _tick_fastest(
        self,
        fits: Callable[[Candidate], bool],
        reason: str,
        *,
        is_special: bool = False,
        may_go_far: bool = False,
        is_optional: bool = False,
    ) -> bool:
        """Special equipment goes anywhere. If a JPO I would have to come from afar, the fastest does."""
        fitting = [offer for offer in self._offers if offer.trip and fits(offer.vehicle)]
        if offer := next((one for one in fitting if is_special or self._is_in_reach(one)), None):
            self._tick(offer, reason)
            return True
        far = [one for one in fitting if one.vehicle.unit.category in REACH_MINUTES]
        has_regional = any(one.vehicle.unit.category == Category.REGIONAL for one in far)
        if is_optional or not far or not (has_regional or may_go_far or not self._is_first_level):
            return False
        self._tick(far[0], _("{reason}; beyond its reach, since none within is free").format(reason=reason))
        return True

    def _tick(self, offer: Offer, reason: str) -> None:
        self._offers.remove(offer)
        self._going.append(offer.vehicle)
        self._proposal.ticked.append(Offer(offer.vehicle, offer.trip, reason))

    def _unmet(self) -> list[Sequence[str]]:
        """The narrowest need takes its vehicle first."""
        spare, unmet = list(self._going), list(self._needs)
        for need in sorted(self._needs, key=len):
            if vehicle := next((one for one in spare if one.is_one_of(need)), None):
                spare.remove(vehicle)
                unmet.remove(need)
        return list(unmet)

    def _units(self) -> set[int]:
        return {one.unit.id for one in self._going}

    def _is_another_unit(self, vehicle: Candidate) -> bool:
        return vehicle.is_general and vehicle.unit.id not in self._units()

    def _is_designated(self, vehicle: Candidate) -> bool:
        return not set(vehicle.unit.designations).isdisjoint(self._kind.designations)

    def _is_in_reach(self, offer: Offer) -> bool:
        unit, incident = offer.vehicle.unit, self._incident
        assert offer.trip
        assert incident.position
        if reach := REACH_MINUTES.get(unit.category):
            return offer.trip.seconds <= 60 * reach.get(unit.region)
        if unit.category != Category.LOCAL:
            return float(kilometres(*unit.position, *incident.position)) <= _OWN_SITE_KM
        if unit.municipality and incident.municipality:
            return unit.municipality == incident.municipality
        home, scene = locate(*unit.position), locate(*incident.position)
        return bool(home and scene and home.place == scene.place)
