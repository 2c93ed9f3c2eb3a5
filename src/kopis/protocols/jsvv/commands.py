"""What an activation can ask of a device (2.5.4.1), by meaning. The annexes give the wire codes."""

from enum import Enum
from typing import TypeAlias


class Signal(Enum):
    """A siren signal (annexes E and G)."""

    GENERAL_WARNING = "general-warning"
    TEST_TONE = "test-tone"
    FIRE_ALARM = "fire-alarm"

    @property
    def seconds(self) -> int:
        return 60 if self is Signal.FIRE_ALARM else 140


class Gong(Enum):
    """The chime before and after speech (annex F)."""

    OPENING = "opening"
    CLOSING = "closing"


class Message(Enum):
    """A spoken message stored in the device, with its number in annex H as its value."""

    SIREN_TEST = 1
    GENERAL_WARNING = 2
    FLOOD_WAVE = 3
    CHEMICAL_ACCIDENT = 4
    RADIATION_ACCIDENT = 5
    END_OF_WARNING = 6
    FIRE_ALARM = 7
    REGIONAL_8 = 8
    REGIONAL_9 = 9
    REGIONAL_10 = 10
    REGIONAL_11 = 11
    REGIONAL_12 = 12
    TEST_NOTICE = 13
    TEST_NOTICE_EN = 14
    TEST_NOTICE_DE = 15
    TEST_NOTICE_RU = 16
    REGIONAL_17 = 17
    REGIONAL_18 = 18
    REGIONAL_19 = 19
    REGIONAL_20 = 20


class LiveInput(Enum):
    """A source of live sound. It stays connected until STOP, or for 10 minutes (5.4.9)."""

    RADIO = "radio"
    CENTRE_VOICE = "centre-voice"
    MICROPHONE = "microphone"
    EXTERNAL_AUDIO = "external-audio"
    SECONDARY_AUDIO = "secondary-audio"


class Spare(Enum):
    """Codes that are valid on the wire but are reserved, or are left over from 2008."""

    UNUSED_SIGNAL = "unused-signal"  # the third signal of 2008, which is not the fire alarm
    SIGNAL_5 = "signal-5"
    SIGNAL_6 = "signal-6"
    SIGNAL_7 = "signal-7"
    SIGNAL_8 = "signal-8"
    SIGNAL_9 = "signal-9"
    DEVICE_CHECK = "device-check"
    READ_SENSOR = "read-sensor"
    AUDIO_INPUT_1 = "audio-input-1"


Command: TypeAlias = Signal | Gong | Message | LiveInput | Spare

_FAMILIES: dict[type[Command], str] = {
    Signal: "signal",
    Gong: "gong",
    Message: "message",
    LiveInput: "live",
    Spare: "spare",
}


def word_for(command: Command) -> str:
    """The command's lasting name, such as `signal:fire-alarm`."""
    return f"{_FAMILIES[type(command)]}:{command.name.lower().replace('_', '-')}"


COMMANDS: tuple[Command, ...] = (*Signal, *Gong, *Message, *LiveInput, *Spare)
COMMANDS_BY_WORD: dict[str, Command] = {
    **{word_for(command): command for command in COMMANDS},
    **{f"message:{message.value}": message for message in Message},
}
