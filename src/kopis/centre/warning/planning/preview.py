"""All that is known of a request before it is sent."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache, cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.places import people as residents
from kopis.centre.residents.audience import NOBODY, Reach
from kopis.centre.warning import bulk, levels
from kopis.centre.warning.models import Device, Kind, Master, Purpose
from kopis.centre.warning.planning import audience, busy, mains, precedence, sharing
from kopis.centre.warning.planning.ability import part_for
from kopis.centre.warning.planning.choice import Choice, choose, pager_addresses, pagers_at
from kopis.centre.warning.planning.plan import MOST_SECONDS, Batch, Plan, channels, pager_batches, plan_for
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import STOP, Layer, LiveInput, Order
from kopis.protocols.jsvv.service import Layer1Blocking
from kopis.protocols.jsvv.translation import meaningful_part

_NEED_APPROVAL = (Purpose.WARNING, Purpose.END, Purpose.VOICE, Purpose.TEST)
_IGNORES_LAYER_1 = (Layer1Blocking.ALWAYS.value, Layer1Blocking.WHILE_LAYER2_IS_UP.value)
_AFTER_AN_INPUT = timedelta(seconds=16)  # 2025, 4.3.34


@dataclass(frozen=True)
class Preview:
    request: Request
    order: Order | None
    choice: Choice
    plan: Plan
    pages: list[Batch]
    needs_approval: bool
    reach: Reach = NOBODY
    """The residents and loudspeakers that get it too."""

    @cached_property
    def selected(self) -> set[int]:
        return {device.id for device in self.choice.devices}

    @cached_property
    def networks(self) -> list[str]:
        return sorted({device.network for device in self.choice.devices} | {t.region for t in self.pages})

    @cached_property
    def regions(self) -> list[str]:
        own = {device.region for device in self.choice.devices} | {t.region for t in self.pages}
        return sorted(own | {town.region for town in self.reach.towns})

    @property
    def sirens(self) -> int:
        return len(self.selected) - len(self.plan.unable)

    @cached_property
    def pagers(self) -> int:
        return pagers_at(number for batch in self.pages for _type, number in batch.addresses).count()

    @property
    def faulty(self) -> set[int]:
        return {device.id for device in self.choice.devices if device.faulty or device.out_of_service}

    @cached_property
    def without_mains(self) -> set[int]:
        is_signal = self.order and self.order.commands
        return (mains.motors_without() & self.selected) - self.plan.unable if is_signal else set()

    @cached_property
    def in_part(self) -> set[int]:
        """Those that do only some of its commands."""
        if not (order := self.order):
            return set()
        lesser = {kind for kind in Kind.values if part_for(order, kind, Layer.SECOND) not in (order, None)}
        return {*self.plan.reduced, *(device.id for device in self.choice.devices if device.kind in lesser)}

    @cached_property
    def people(self) -> int:
        """Roughly, those who live where a device that works and can do it is loud enough."""
        silent = self.plan.unable | self.faulty | self.without_mains
        people = residents.in_earshot(device for device in self.choice.devices if device.id not in silent)
        return int(float(f"{people:.2g}"))

    @cached_property
    def dead_channels(self) -> list[tuple[str, int]]:
        """The networks and layers that it needs, and where no master is on duty."""
        needed = {(batch.region, batch.carrier.layer.value) for batch in self.plan.batches + self.pages}
        if any(LiveInput.CENTRE_VOICE in order.commands for order in self.request.orders()):
            needed |= {(network, Master.VOICE) for network in self.networks}
        return sorted(needed - {channel for channel, is_up in channels().items() if is_up})

    @property
    def air_time(self) -> float:
        return Plan(self.plan.batches + self.pages, set()).air_time

    @cached_property
    def blocked(self) -> dict[int, datetime]:
        if not (order := self.order):
            return {}
        return busy.blocked_until(
            order, self.selected, self.plan.reduced, meaningful_part(order, Layer.FIRST)
        )

    @cached_property
    def loads(self) -> busy.LoadsByDevice:
        return busy.loads_of(self.selected - self.plan.unable)

    @cached_property
    def spared(self) -> set[int]:
        """Those that a test leaves out, since they are busy."""
        if not (order := self.order) or precedence.is_live(order):
            return set()
        return busy.where(self.loads, lambda loads: precedence.holding_back(order, loads))

    @cached_property
    def arrivals(self) -> dict[int, float]:
        """In how many seconds each device will have been called, in turns with what is queued."""
        batches = self.plan.first_batches
        making_way = self._seconds_to_stop_tests()
        arrivals: dict[int, float] = {}
        seconds = sharing.queue_for(batches).arrivals(batches, Purpose.of(self.order).lane)
        # By the earlier layer, unless a controller is known to ignore layer 1.
        ignoring = Device.objects.filter(
            network__in=self.networks, settings__layer1_blocking__in=_IGNORES_LAYER_1
        )
        deaf = bulk.values(ignoring, "id")
        for batch, arrival in sorted(zip(batches, seconds, strict=True), key=lambda pair: -pair[1]):
            is_first_layer = batch.carrier.layer is Layer.FIRST
            heard_by = (
                key for key in batch.devices if not (is_first_layer and key in deaf and key in arrivals)
            )
            arrivals |= dict.fromkeys(heard_by, arrival + making_way)
        return arrivals

    @cached_property
    def starts(self) -> dict[int, float]:
        """In how many seconds each device should begin, having finished what it is busy with."""
        if not (order := self.order):
            return {}
        now, starts = timezone.now(), dict(self.arrivals)
        if self.request.wait_for_blocking:
            starts |= {
                key: (at - now).total_seconds() + starts[key]
                for key, at in self.blocked.items()
                if key in starts
            }
        after = cache(lambda kind, loads, seconds: _start_after(order, kind, loads, now, seconds))
        for device in (device for device in self.choice.devices if device.id in self.loads):
            starts[device.id] = after(device.kind, tuple(self.loads[device.id]), starts[device.id])
        return {key: seconds for key, seconds in starts.items() if key not in self.spared}

    @property
    def starts_in(self) -> float:
        """The last device's."""
        return max(self.starts.values(), default=0)

    @cached_property
    def late(self) -> set[int]:
        return {key for key, seconds in self.starts.items() if seconds > MOST_SECONDS}

    @cached_property
    def occupied(self) -> set[int]:
        """Those that will first finish another order."""
        held = self.loads.keys() - self.blocked.keys() - self.without_mains
        return {key for key in held & self.starts.keys() if self.starts[key] > self.arrivals[key] + 1}

    def _seconds_to_stop_tests(self) -> float:
        if not (order := self.order):
            return 0
        tested = busy.where(
            self.loads, lambda loads: any(precedence.gives_way(each, order) for each in loads)
        )
        return plan_for(STOP, tested, self.networks).air_time if tested else 0


def _start_after(
    order: Order, kind: str, all_loads: Iterable[busy.Load], now: datetime, seconds: float
) -> float:
    """For a device that the order reaches in these seconds."""
    loads = [load for load in all_loads if not precedence.gives_way(load, order)]
    start = busy.expected_start(order, kind, loads, now + timedelta(seconds=seconds))
    if precedence.waits_at(order, kind):
        held_by = precedence.holding_back(order, loads)
        # One that has not left yet will be reckoned behind all the others, even those that were stopped.
        is_any_unsent = any(not load.busy_until for load in held_by)
        start = busy.latest_start(order, loads if is_any_unsent else held_by, start)
    elif any(isinstance(command, LiveInput) for load in loads for command in load.order.commands):
        start += _AFTER_AN_INPUT
    return (start + busy.unsent_time(order, kind, loads) - now).total_seconds()


def preview(request: Request, by: Actor) -> Preview:
    """Raises `Refused` for what could not be sent."""
    orders = request.orders()
    addresses = pager_addresses(request, by)
    if bool(addresses) != bool(request.pager_text):
        raise Refused(_("A message to pagers needs both a text and some pagers."))
    pages = pager_batches(request.pager_text, addresses)
    if not orders:
        if not pages or not request.names_nothing:
            raise Refused(_("Choose what to send."))
        return Preview(request, None, Choice(), Plan([], set()), pages, needs_approval=False)
    order = orders[0]
    is_public = Purpose.of(order) is Purpose.WARNING and not order.text
    reach = audience.reach_of(request, order, by) if is_public and request.residents else NOBODY

    def may_have_no_devices() -> bool:
        if Purpose.of(order) is Purpose.END and audience.without_devices_in(request, by):
            raise Refused(_("A warning without sirens is ended on its own page, under “Orders”."))
        return is_public and bool(reach or audience.published_in(request, by))

    choice = choose(request, by, may_have_no_devices)
    if not choice.devices:
        reach = reach or replace(reach, towns=audience.published_in(request, by))
    if order.text:
        choice = replace(choice, devices=[device for device in choice.devices if device.kind == Kind.PANEL])
    devices, purpose = choice.devices, Purpose.of(order)
    plan = plan_for(order, {device.id for device in devices}, {device.network for device in devices})
    # A warning must be ended even where no device can say so.
    if not plan.batches and purpose is not Purpose.END and (devices or not is_public):
        raise Refused(_("None of the chosen devices can carry out this order."))
    is_wide = len({device.municipality or device.place for device in devices}) > 1
    is_wide |= len({town.municipality or town.place for town in reach.towns}) > 1
    is_grave = any(Purpose.of(each) in _NEED_APPROVAL for each in orders)
    needs_approval = is_wide and is_grave and isinstance(by, User) and levels.needs_second_person(by)
    if request.panel_text and purpose is Purpose.STOP:
        raise Refused(_("STOP and RESET go without a panel text."))
    return Preview(request, order, choice, plan, pages, needs_approval, reach)
