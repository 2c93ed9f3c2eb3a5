"""Between the two device protocols (2025, annex S; 4.3.28, 4.3.29).

Commands are held by meaning, so the fire alarm's change of number needs no code here.
What is left is what one protocol can say and the other can't.
"""

from kopis.protocols.jsvv import annex_k, annex_m
from kopis.protocols.jsvv.commands import Command, Gong, LiveInput, Message, Signal, Spare
from kopis.protocols.jsvv.editions import Layer
from kopis.protocols.jsvv.orders import Order
from kopis.protocols.jsvv.replies import Activity, BriefStatus, Source, Status

_COMMANDS: dict[Activity, Command] = {
    Activity.GENERAL_WARNING: Signal.GENERAL_WARNING,
    Activity.TEST_TONE: Signal.TEST_TONE,
    Activity.UNUSED_SIGNAL: Spare.UNUSED_SIGNAL,
    Activity.FIRE_ALARM: Signal.FIRE_ALARM,
    Activity.RADIO: LiveInput.RADIO,
    **{Activity[f"MESSAGE_{number}"]: Message(number) for number in range(1, 8)},
}
_ACTIVITIES = {command: activity for activity, command in _COMMANDS.items()}
_SOURCES = {
    Activity.IDLE: Source.NONE,
    Activity.STARTED_LOCALLY: Source.LOCAL,
    Activity.STARTED_BY_OTHER_SYSTEM: Source.ASV,
}


def translate(order: Order, layer: Layer) -> Order | None:
    """What of `order` reaches a device that speaks this layer's protocol, or None if nothing does."""
    if order.text:
        return order if layer is Layer.SECOND else None
    if not order.commands:
        return order
    codes = annex_k.CODES if layer is Layer.FIRST else annex_m.CODES
    passed = [command for command in order.commands if command in codes]
    return Order.activation(*passed) if passed else None


def meaningful_part(order: Order, layer: Layer) -> Order | None:
    """As `translate`, but without gongs that are left with no speech to frame."""
    part = translate(order, layer)
    if not part or part == order or any(isinstance(each, Message | LiveInput) for each in part.commands):
        return part
    rest = [command for command in part.commands if not isinstance(command, Gong)]
    return Order.activation(*rest) if rest else None


def full_status(brief: BriefStatus) -> Status:
    """An annex L status in the form of annex M, with zeros for what it does not say (4.3.29).

    A local start names no command, so look at `source`, not `order`, to see if the device is at rest.
    """
    command = _COMMANDS.get(brief.activity)
    return Status(
        brief.health,
        order=Order.activation(command) if command else None,
        step=1 if command else 0,
        source=_SOURCES.get(brief.activity, Source.JSVV),
    )


def brief_status(status: Status) -> BriefStatus:
    """As much of an annex M status as annex L can say."""
    return BriefStatus(status.health, _activity(status))


def _activity(status: Status) -> Activity:
    if not status.order or not status.order.commands:
        return Activity.IDLE
    if status.source is Source.LOCAL:
        return Activity.STARTED_LOCALLY
    if status.source in (Source.REMOTE_TERMINAL, Source.ASV):
        return Activity.STARTED_BY_OTHER_SYSTEM
    command = _audible_part(status.order.commands, status.step - 1)
    if isinstance(command, LiveInput):
        return Activity.RADIO
    return _ACTIVITIES.get(command, Activity.OTHER_MESSAGE)


def _audible_part(commands: tuple[Command, ...], index: int) -> Command:
    """A gong has no code, and "idle" would invite the next order, so it counts as the speech it frames."""
    index = min(max(index, 0), len(commands) - 1)
    if commands[index] is Gong.OPENING and index + 1 < len(commands):
        return commands[index + 1]
    if commands[index] is Gong.CLOSING and index > 0:
        return commands[index - 1]
    return commands[index]
