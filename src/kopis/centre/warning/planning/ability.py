"""What each kind of device makes of an order, and how long it takes over it."""

from datetime import timedelta
from functools import lru_cache

from kopis.centre.warning.models import Kind
from kopis.field.controller.rhythms import PAUSE
from kopis.field.devices.timing import standard_seconds
from kopis.protocols.jsvv import Layer, Order, Signal, panel_text_for
from kopis.protocols.jsvv.translation import meaningful_part

_PANEL_SECONDS = 180  # 2025, 5.7.8
_TEST_SECONDS = 3
_BETWEEN_ORDERS = 2  # until a controller has seen its device at rest


@lru_cache(1024)
def part_for(order: Order, kind: str, layer: Layer) -> Order | None:
    """What of an order that comes by this layer the device carries out, if anything."""
    part = order if layer is Layer.SECOND else meaningful_part(order, layer)
    if kind == Kind.SENSOR or not part:
        return None
    if part.text:
        return part if kind == Kind.PANEL else None
    if part.commands and kind == Kind.ROTARY:
        signals = [command for command in part.commands if isinstance(command, Signal)]
        return Order.activation(*signals) if signals else None
    return part if not part.commands or kind != Kind.PANEL or panel_text_for(part) else None


@lru_cache(1024)
def duration(order: Order, kind: str) -> timedelta:
    """Until the device can begin another."""
    part = part_for(order, kind, Layer.SECOND) or order
    seconds = sum(map(standard_seconds, part.commands)) or _TEST_SECONDS
    if kind == Kind.ROTARY:
        seconds += PAUSE * len(part.commands)
    elif kind == Kind.PANEL and (part.commands or part.text):
        seconds = max(seconds, _PANEL_SECONDS)
    return timedelta(seconds=seconds + _BETWEEN_ORDERS)
