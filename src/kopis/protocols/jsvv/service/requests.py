"""From the service tool to the controller."""

import base64
import binascii
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

from kopis.protocols.jsvv import Layer
from kopis.protocols.jsvv.service.lines import (
    bits,
    choice,
    exactly,
    line_of,
    listed,
    number,
    numbers,
    row,
    words_of,
)
from kopis.protocols.jsvv.service.records import Visit
from kopis.protocols.jsvv.service.settings import (
    Addresses,
    BadValue,
    Compatibility,
    Configuration,
    DeviceKind,
    KeyPair,
    Keys,
    Layer1Blocking,
    Layer1Settings,
    Reports,
    within,
)

LAST_TIME = 2**37
"""In the year 6325; every calendar library reaches that far."""


class Ask(Enum):
    """The requests without data. Those that begin with KOPIS_ are our additions."""

    PING = "PING"
    ADDRESSES = "READ_ADR"
    CONFIGURATION = "READ_CFG"
    LOG = "READ_LOG"
    DIAGNOSTICS = "READ_DIAG"
    FACTORY_RESET = "FRESET"
    LOG_RESET = "LOGRESET"
    LAYER1 = "KOPIS_READ_L1"
    PAGES = "KOPIS_READ_PAGES"
    DETAILS = "KOPIS_READ_DETAILS"


@dataclass(frozen=True, slots=True)
class AskEvents:
    """The newest lines of the service log. All 10,000 take a minute on the wire."""

    count: int

    def __post_init__(self) -> None:
        within("number of events", self.count, 1, 10_000)


@dataclass(frozen=True, slots=True)
class Clock:
    time: int

    def __post_init__(self) -> None:
        within("time", self.time, 0, LAST_TIME)


Setting = Keys | Addresses | Configuration | Layer1Settings | Clock
"""Sent as a request, a value is to be set. The reply is the checksum of the line."""

Request = Visit | Ask | AskEvents | Setting


def encode_request(request: Request) -> bytes:
    match request:
        case Ask():
            return line_of(request.value)
        case Visit(operator, time):
            return line_of("INIT", operator, time)
        case Keys(primary, backup):
            keys = primary.from_centre, primary.to_centre, backup.from_centre, backup.to_centre
            return line_of("SET_KEYS", *(base64.b64encode(key).decode() for key in keys))
        case Addresses():
            return line_of("SET_ADR", listed(request.as_list()))
        case Configuration():
            return line_of("SET_CFG", *configuration_words(request))
        case Layer1Settings():
            return line_of("KOPIS_SET_L1", *layer1_words(request))
        case Clock(time):
            return line_of("KOPIS_SET_CLOCK", time)
        case AskEvents(count):
            return line_of("KOPIS_READ_EVENTS", count)


def decode_request(line: bytes) -> Request:
    """Raises BadValue for anything but a valid request."""
    name, *words = words_of(line)
    if name in _READERS:
        return _READERS[name](words)
    try:
        ask = Ask(name)
    except ValueError:
        raise BadValue("There is no such request.") from None
    exactly(0, words)
    return ask


def configuration_words(configuration: Configuration) -> list[object]:
    return [
        configuration.device.value,
        configuration.poll_period,
        configuration.blocking_time,
        row(configuration.reports.value, 16),
        configuration.report_attempts,
        configuration.report_period,
        configuration.protocol.value,
        configuration.compatibility.value,
        configuration.channel,
    ]


def read_configuration(words: Sequence[str]) -> Configuration:
    device, poll, blocking, mask, attempts, period, protocol, mode, channel = exactly(9, words)
    return Configuration(
        choice(DeviceKind, "kind of device", device),
        number(poll),
        number(blocking),
        Reports(bits(mask, 16) & Reports.ALL.value),  # the reserved positions are always 0
        number(attempts),
        number(period),
        choice(Layer, "protocol", protocol),
        choice(Compatibility, "compatibility mode", mode),
        number(channel),
    )


def read_addresses(words: Sequence[str]) -> Addresses:
    [addresses] = exactly(1, words)
    return Addresses.from_list(numbers(addresses))


def layer1_words(settings: Layer1Settings) -> list[object]:
    return [settings.network_id, listed(settings.addresses), settings.blocking.value]


def read_layer1(words: Sequence[str]) -> Layer1Settings:
    network_id, addresses, blocking = exactly(3, words)
    exactly(8, addresses.split(","))
    return Layer1Settings(
        number(network_id), numbers(addresses), choice(Layer1Blocking, "way of blocking", blocking)
    )


def _read_visit(words: Sequence[str]) -> Visit:
    operator, time = exactly(2, words)
    return Visit(operator, number(time))


def _read_keys(words: Sequence[str]) -> Keys:
    try:
        keys = [base64.b64decode(word, validate=True) for word in exactly(4, words)]
    except binascii.Error:
        raise BadValue("A key is not in Base64.") from None
    return Keys(KeyPair(*keys[:2]), KeyPair(*keys[2:]))


_READERS: dict[str, Callable[[Sequence[str]], Request]] = {
    "INIT": _read_visit,
    "SET_KEYS": _read_keys,
    "SET_ADR": read_addresses,
    "SET_CFG": read_configuration,
    "KOPIS_SET_L1": read_layer1,
    "KOPIS_SET_CLOCK": lambda words: Clock(number(*exactly(1, words))),
    "KOPIS_READ_EVENTS": lambda words: AskEvents(number(*exactly(1, words))),
}
