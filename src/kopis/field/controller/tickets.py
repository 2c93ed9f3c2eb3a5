"""An order inside a controller: where it came from, what of it the device can do, and how far it has got."""

from dataclasses import dataclass

from kopis.field.controller.rhythms import rhythm_of
from kopis.protocols.jsvv import (
    TEST,
    Edition,
    Gong,
    Layer,
    Order,
    Priority,
    Route,
    Source,
    Spare,
    Status,
)
from kopis.protocols.jsvv.layer2 import Result
from kopis.protocols.jsvv.service import Configuration, DeviceKind
from kopis.protocols.jsvv.translation import meaningful_part

_FOR_SENSORS = {Spare.READ_SENSOR, Spare.DEVICE_CHECK}


@dataclass(slots=True)
class Ticket:
    order: Order
    route: Route
    time: int
    centre: int = 0
    operator: int = 0
    result: Result = Result.UNKNOWN
    """If it has failed, the same order again is no repeat."""
    is_local: bool = False
    """It comes from the button at the siren, and its route means nothing."""
    passed_at: float = 0
    """When it went to the device."""
    started_at: float = 0
    """When the device was first seen carrying it out."""
    is_partial: bool = False
    is_mute: bool = False
    leaves_orders: bool = False
    """A STOP, after which an order that was waiting will start."""

    @property
    def origin(self) -> str:
        if self.is_local:
            return "given by the button"
        sender = f", from centre {self.centre}, operator {self.operator}"
        return f"heard on layer {self.route.layer}{sender if self.route.layer is Layer.SECOND else ''}"


def feasible_part(order: Order, configuration: Configuration, edition: Edition) -> Order | None:
    if order.commands:  # they must differ (2.5.4.2), or one order could run a motor for ten minutes
        order = Order.activation(*dict.fromkeys(order.commands))
    match configuration.device:
        case DeviceKind.NONE:
            return None
        case DeviceKind.ROTARY:
            return order if order.priority is Priority.P1 or rhythm_of(order, edition) else None
        case DeviceKind.SENSOR if order.text or not _FOR_SENSORS.issuperset(order.commands):
            return None
    return meaningful_part(order, configuration.protocol)


def is_at_rest(status: Status) -> bool:
    if status.order:
        return status.order.priority is Priority.P1
    return status.source is Source.NONE


def shows(status: Status, order: Order) -> bool:
    """Whether a status of annex M shows this order. A device at it already does not begin it again."""
    if not status.order:
        return status.source is Source.JSVV
    if status.order == order:
        return True
    if status.source not in (Source.JSVV, Source.NONE) or TEST in (order, status.order):
        return False
    named = set(status.order.commands)
    return named < set(order.commands) and bool(named.difference(Gong))
