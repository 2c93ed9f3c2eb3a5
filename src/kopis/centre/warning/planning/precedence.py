"""Which of two orders for one device gives way."""

from collections.abc import Collection, Set

from django.utils import timezone

from kopis.centre.warning import bulk
from kopis.centre.warning.models import IN_FORCE_FOR, Delivery, Kind, PublicWarning, Purpose
from kopis.centre.warning.planning.busy import Load
from kopis.protocols.jsvv import LiveInput, Order, Priority


def is_live(order: Order) -> bool:
    """It opens an input, and any signal or message interrupts it."""
    return order.priority is Priority.P3 and any(isinstance(each, LiveInput) for each in order.commands)


def is_voice(order: Order) -> bool:
    return is_live(order) and LiveInput.CENTRE_VOICE in order.commands


def waits_at(order: Order, kind: str) -> bool:
    """Whether it waits at the centre for a busy device. In a panel, any input would hold up a text."""
    return is_voice(order) or (is_live(order) and kind == Kind.PANEL)


def is_lesser(order: Order) -> bool:
    """A test, a gong or live voice: it is never put into a controller's queue behind a graver order."""
    return Purpose.of(order) in (Purpose.TEST, Purpose.SILENT_TEST, Purpose.VOICE) or is_voice(order)


def holding_back(order: Order, loads: Collection[Load]) -> list[Load]:
    """Those that keep a lesser order at the centre. Notices and tests may follow each other."""
    if not is_lesser(order) and not is_live(order):
        return []
    is_acoustic_test = Purpose.of(order) is Purpose.TEST
    return [
        load
        for load in loads
        if not load.is_stopped
        and not (is_acoustic_test and load.warning.purpose in (Purpose.TEST, Purpose.SILENT_TEST))
        and (load.busy_until or not (is_lesser(load.order) or is_live(load.order)))
    ]


def gives_way(load: Load, order: Order) -> bool:
    """Whether it is stopped for this order, which the device would keep waiting behind it (2.5.10.2.3)."""
    purpose = Purpose.of(order)
    if load.is_stopped or purpose not in (Purpose.WARNING, Purpose.CALL_OUT):
        return False
    is_in_the_way = order.priority is Priority.P3 and load.warning.purpose == Purpose.VOICE
    return load.warning.purpose == Purpose.TEST or is_in_the_way or (bool(order.text) and is_live(load.order))


def warnings_in_force() -> list[PublicWarning]:
    recent = PublicWarning.objects.filter(
        purpose=Purpose.WARNING, part_of=None, ended_at=None, released_at__gt=timezone.now() - IN_FORCE_FOR
    )
    return list(recent.exclude(state__in=PublicWarning.UNDER_STOP))


def warned(devices: Set[int], warnings: Collection[PublicWarning]) -> set[int]:
    """Those of the devices around which one of these warnings is in force."""
    if not warnings:
        return set()
    held = Delivery.objects.filter(warning__in=warnings, ended_at=None, device__in=bulk.among(devices))
    return bulk.values(held, "device")
