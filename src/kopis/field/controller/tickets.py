"""An order inside a controller: where it came from, what of it the device can do, and how far it has got."""

from dataclasses import dataclass

from kopis.field.controller.rhythms import rhythm_of
from kopis.protocols.jsvv import (
    TEST,
    Edition,
    Layer,
    LiveInput,
    Order,
    Priority,
    Route,
    Source,
    Spare,
    Status,
    translate,
)
from kopis.protocols.jsvv.layer2 import Result
from kopis.protocols.jsvv.service import Configuration, DeviceKind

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

    @property
    def origin(self) -> str:
        if self.is_local:
            return "given by the button"
        sender = f", from centre {self.centre}, operator {self.operator}"
        return f"heard on layer {self.route.layer}{sender if self.route.layer is Layer.SECOND else ''}"


def feasible_part(order: Order, configuration: Configuration, edition: Edition) -> Order | None:
    match configuration.device:
        case DeviceKind.NONE:
            return None
        case DeviceKind.ROTARY:
            return order if order.priority is Priority.P1 or rhythm_of(order, edition) else None
        case DeviceKind.SENSOR if order.text or not _FOR_SENSORS.issuperset(order.commands):
            return None
    return translate(order, configuration.protocol)


def is_at_rest(status: Status) -> bool:
    if status.order:
        return status.order.priority is Priority.P1
    return status.source is Source.NONE


def shows(status: Status, order: Order) -> bool:
    """Whether a device is carrying this order out. Annex L names one command at most."""
    if is_at_rest(status) or status.source not in (Source.JSVV, Source.NONE):
        return False
    if TEST in (order, status.order):
        return order == status.order
    is_live = any(isinstance(command, LiveInput) for command in order.commands)
    expected = {*order.commands, *([LiveInput.RADIO] if is_live else [])}
    return status.order is None or expected.issuperset(status.order.commands)
