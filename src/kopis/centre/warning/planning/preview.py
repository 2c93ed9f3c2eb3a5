"""All that is known of a request before it is sent."""

from collections.abc import Set
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.places import people as residents
from kopis.centre.warning import levels
from kopis.centre.warning.models import Delivery, Kind, Master, PublicWarning, Purpose
from kopis.centre.warning.planning.choice import Choice, choose, pager_addresses
from kopis.centre.warning.planning.plan import Plan, Turn, pager_turns, plan_for
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import LiveInput, Order

_LONGEST_BLOCKING = timedelta(seconds=300)  # 4.1.9
# A controller counts from when it heard the order, by a clock of its own.
_MARGIN = timedelta(seconds=2)
_NEED_APPROVAL = (Purpose.WARNING, Purpose.END, Purpose.VOICE, Purpose.TEST)


@dataclass(frozen=True)
class Preview:
    request: Request
    order: Order | None
    choice: Choice
    plan: Plan
    pages: list[Turn]
    needs_approval: bool

    @cached_property
    def selected(self) -> set[int]:
        return {device.id for device in self.choice.devices}

    @cached_property
    def regions(self) -> list[str]:
        return sorted(
            {device.region for device in self.choice.devices} | {turn.region for turn in self.pages}
        )

    @property
    def sirens(self) -> int:
        return len(self.selected) - len(self.plan.unable)

    @property
    def faulty(self) -> set[int]:
        return {device.id for device in self.choice.devices if device.faulty or device.out_of_service}

    @cached_property
    def people(self) -> int:
        """Roughly, those who live where a device that works and can do it is loud enough."""
        silent = self.plan.unable | self.faulty
        people = residents.in_earshot(device for device in self.choice.devices if device.id not in silent)
        return int(float(f"{people:.2g}"))

    @cached_property
    def dead_channels(self) -> list[tuple[str, int]]:
        """The regions and layers that it needs, and where no master is on duty."""
        needed = {(turn.region, turn.carrier.layer.value) for turn in self.plan.turns + self.pages}
        if self.order and LiveInput.CENTRE_VOICE in self.order.commands:
            needed |= {(region, Master.VOICE) for region in self.regions}
        on_duty = Master.objects.filter(on_duty_until__gt=timezone.now()).values_list("region", "layer")
        return sorted(needed.difference(on_duty))

    @property
    def air_time(self) -> float:
        return Plan(self.plan.turns + self.pages, set()).air_time

    @cached_property
    def blocked(self) -> dict[int, datetime]:
        return blocked_until(self.order, self.selected) if self.order else {}


def preview(request: Request, by: User | None) -> Preview:
    """Raises `Refused` for what could not be sent."""
    order = request.main_order()
    request.text_order()
    addresses = pager_addresses(request, by)
    if bool(addresses) != bool(request.pager_text):
        raise Refused(_("A message to pagers needs both a text and some pagers."))
    pages = pager_turns(request.pager_text, addresses)
    if order is None:
        if not pages or not request.names_nothing:
            raise Refused(_("Choose what to send."))
        return Preview(request, None, Choice(), Plan([], set()), pages, needs_approval=False)
    choice = choose(request, by)
    if order.text:
        choice = replace(choice, devices=[device for device in choice.devices if device.kind == Kind.PANEL])
    devices = choice.devices
    plan = plan_for(order, {device.id for device in devices}, {device.region for device in devices})
    if not plan.turns:
        raise Refused(_("None of the chosen devices can carry out this order."))
    is_wide = len({device.municipality or device.place for device in devices}) > 1
    is_grave = Purpose.of(order) in _NEED_APPROVAL or bool(request.panel_text)
    needs_approval = is_wide and is_grave and by is not None and levels.needs_second_person(by)
    if request.panel_text and Purpose.of(order) is Purpose.STOP:
        raise Refused(_("STOP and RESET go without a panel text."))
    return Preview(request, order, choice, plan, pages, needs_approval)


def blocked_until(order: Order, devices: Set[int]) -> dict[int, datetime]:
    """The devices whose controllers would now ignore the order as a repeat. STOP lifts no block."""
    if not order.commands and not order.text:
        return {}
    now = timezone.now()
    alike = PublicWarning.objects.filter(words=str(order), expires_at__gt=now - 2 * _LONGEST_BLOCKING)
    had_it = Delivery.objects.filter(
        warning__in=list(alike.filter(released_at__isnull=False).values_list("pk", flat=True)),
        sent_at__gt=now - _LONGEST_BLOCKING - _MARGIN,
    ).exclude(state=Delivery.State.IGNORED)
    rows = had_it.order_by("sent_at").values_list("device", "sent_at", "device__blocking_time")
    ends = {key: at + timedelta(seconds=seconds) + _MARGIN for key, at, seconds in rows if at and seconds}
    return {key: end for key, end in ends.items() if key in devices and end > now}
