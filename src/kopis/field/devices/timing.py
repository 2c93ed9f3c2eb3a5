"""How long each command sounds."""

from kopis.protocols.jsvv import Command, Gong, LiveInput, Message, Signal, Spare

GONG_SECONDS = 3  # annex F
MESSAGE_SECONDS = 20  # what 3.12 reckons with
LIVE_SECONDS = 600  # 5.4.9


def standard_seconds(command: Command) -> float:
    match command:
        case Signal():
            return command.seconds
        case Gong():
            return GONG_SECONDS
        case Message():
            return MESSAGE_SECONDS
        case LiveInput():
            return LIVE_SECONDS
        case Spare():
            return 140 if command is Spare.UNUSED_SIGNAL else 0  # 2008, article 13
