"""From the controller to the service tool."""

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
from urllib.parse import quote_plus, unquote_plus

from kopis.protocols.jsvv import Edition
from kopis.protocols.jsvv.service.lines import (
    bits,
    choice,
    exactly,
    line_of,
    listed,
    number,
    row,
    truth,
    words_of,
)
from kopis.protocols.jsvv.service.log import read_records, write_record
from kopis.protocols.jsvv.service.records import (
    BadReception,
    Details,
    Diagnostics,
    Event,
    HeardPage,
    LogRecord,
    Tally,
    Visit,
)
from kopis.protocols.jsvv.service.requests import (
    Ask,
    configuration_words,
    layer1_words,
    read_addresses,
    read_configuration,
    read_layer1,
)
from kopis.protocols.jsvv.service.settings import (
    LAST_ADDRESS,
    Addresses,
    BadValue,
    Configuration,
    KeySet,
    Layer1Settings,
    within,
)

VISITS_KEPT = 3
_NOTHING = "X"


@dataclass(frozen=True, slots=True)
class Greeting:
    """The reply to INIT. The newest visit comes first, and is the one just begun."""

    address: int
    memory_ok: bool
    visits: tuple[Visit, ...]


@dataclass(frozen=True, slots=True)
class Checksum:
    value: int


@dataclass(frozen=True, slots=True)
class Outcome:
    """The reply to PING, FRESET and LOGRESET."""

    of: Ask
    ok: bool = True


@dataclass(frozen=True, slots=True)
class Log:
    records: tuple[LogRecord, ...]


@dataclass(frozen=True, slots=True)
class Pages:
    pages: tuple[HeardPage, ...]


@dataclass(frozen=True, slots=True)
class Events:
    events: tuple[Event, ...]


@dataclass(frozen=True, slots=True)
class Refusal:
    """Our addition. Annex N has no reply to a bad line, and a checksum would look like success."""

    reason: str


Reply = (
    Greeting
    | Checksum
    | Outcome
    | Addresses
    | Configuration
    | Log
    | Diagnostics
    | Layer1Settings
    | Pages
    | Events
    | Details
    | Refusal
)


def encode_reply(reply: Reply, edition: Edition = Edition.Y2025) -> bytes:
    match reply:
        case Greeting(address, memory_ok, visits):
            gaps = [_NOTHING] * (VISITS_KEPT - len(visits))
            operators = listed([*(visit.operator for visit in visits), *gaps])
            times = listed([*(visit.time for visit in visits), *gaps])
            return line_of("INIT", address, "OK" if memory_ok else "ERR", operators, times)
        case Checksum(value):
            return line_of("CRC", f"{value:04X}")
        case Outcome(of, ok):
            return line_of(of.value, "OK" if ok else "ERR")
        case Addresses():
            return line_of("READ_ADR", listed(reply.as_list()))
        case Configuration():
            return line_of("READ_CFG", *configuration_words(reply))
        case Log(records):
            return line_of("READ_LOG", *(write_record(record, edition) for record in records))
        case Diagnostics():
            return line_of("READ_DIAG", *_diagnostics_words(reply))
        case Layer1Settings():
            return line_of("KOPIS_READ_L1", *layer1_words(reply))
        case Pages(pages):
            return line_of("KOPIS_READ_PAGES", *map(_quoted, pages))
        case Events(events):
            return line_of("KOPIS_READ_EVENTS", *map(_quoted, events))
        case Details():
            return line_of("KOPIS_READ_DETAILS", *_details_words(reply))
        case Refusal(reason):
            return line_of("KOPIS_ERR", reason)


def decode_reply(line: bytes) -> Reply:
    """Reads every edition. Raises BadValue for anything but a valid reply."""
    name, *words = words_of(line)
    if name not in _READERS:
        raise BadValue("There is no such reply.")
    return _READERS[name](words)


def _read_ok(word: str) -> bool:
    if word not in ("OK", "ERR"):
        raise BadValue("A result is neither OK nor ERR.")
    return word == "OK"


def _read_greeting(words: Sequence[str]) -> Greeting:
    address, state, operators, times = exactly(4, words)
    within("individual address", number(address), 0, LAST_ADDRESS)
    pairs = zip(
        exactly(VISITS_KEPT, operators.split(",")), exactly(VISITS_KEPT, times.split(",")), strict=True
    )
    visits = tuple(Visit(operator, number(time)) for operator, time in pairs if time != _NOTHING)
    return Greeting(number(address), _read_ok(state), visits)


def _read_checksum(words: Sequence[str]) -> Checksum:
    [digits] = exactly(1, words)
    if not re.fullmatch("[0-9A-Fa-f]{4}", digits):
        raise BadValue("A checksum is not four hexadecimal digits.")
    return Checksum(int(digits, 16))


def _diagnostics_words(state: Diagnostics) -> list[object]:
    checks = state.device_ok, state.clock_ok, state.power_ok, state.radio_ok, state.environment_ok
    return [
        *map(int, (*checks, state.memory_ok)),
        listed(state.memory_id),
        state.memory_used_percent,
        state.message_error_percent,
        state.last_bad_reception.value,
        state.queued,
        row(state.inputs, 8),
        row(state.outputs, 8),
    ]


def _read_diagnostics(words: Sequence[str]) -> Diagnostics:
    *checks, memory_id, used, errors, reception, queued, inputs, outputs = exactly(13, words)
    device, clock, power, radio, environment, memory = map(truth, checks)
    maker, model, capacity, serial = exactly(4, memory_id.removesuffix(",").split(","))  # 2022 ends in one
    within("share of memory used", number(used), 0, 100)
    within("message error rate", number(errors), 0, 100)
    within("length of the queue", number(queued), 0, 255)
    return Diagnostics(
        *(device, clock, power, radio, environment, memory),
        (maker, model, capacity, serial),
        number(used),
        number(errors),
        choice(BadReception, "kind of bad reception", reception),
        number(queued),
        bits(inputs, 8),
        bits(outputs, 8),
    )


def _quoted(record: HeardPage | Event) -> str:
    return listed(quote_plus(str(getattr(record, field.name)), safe=";?:/") for field in fields(record))


def _unquoted(word: str, count: int) -> list[str]:
    return [unquote_plus(field) for field in exactly(count, word.split(","))]


def _read_page(word: str) -> HeardPage:
    time, network_id, address, function, text, outcome = _unquoted(word, 6)
    return HeardPage(number(time), number(network_id), number(address), function, text, outcome)


def _read_event(word: str) -> Event:
    time, text = _unquoted(word, 2)
    return Event(number(time), text)


def _details_words(details: Details) -> list[str]:
    values = {
        "edition": details.edition.value,
        "time": details.time,
        "keys": details.active_keys.value,
        "primary": details.primary_fingerprint,
        "backup": details.backup_fingerprint,
        "blocked": int(details.layer1_blocked),
        "scanning": int(details.scanning),
        "temperature": details.temperature,
        "humidity": details.humidity,
        **asdict(details.tally),
        "receiver": None if details.receiver_ok is None else int(details.receiver_ok),
    }
    return [f"{name}={'' if value is None else value}" for name, value in values.items()]


def _read_details(words: Sequence[str]) -> Details:
    """Unknown names are passed over, so that a later version can add some."""
    values = {name: value for name, _, value in (word.partition("=") for word in words)}

    def measured(word: str) -> int | None:
        return None if not word else -number(word[1:]) if word.startswith("-") else number(word)

    try:
        return Details(
            choice(Edition, "edition", values["edition"]),
            number(values["time"]),
            choice(KeySet, "set of keys", values["keys"]),
            values["primary"],
            values["backup"],
            truth(values["blocked"]),
            truth(values["scanning"]),
            measured(values["temperature"]),
            measured(values["humidity"]),
            Tally(*(number(values[count.name]) for count in fields(Tally))),
            truth(values["receiver"]) if values["receiver"] else None,
        )
    except KeyError as missing:
        raise BadValue(f"The details lack {missing}.") from None


_READERS: dict[str, Callable[[Sequence[str]], Reply]] = {
    "INIT": _read_greeting,
    "CRC": _read_checksum,
    "PING": lambda words: Outcome(Ask.PING, _read_ok(*exactly(1, words))),
    "FRESET": lambda words: Outcome(Ask.FACTORY_RESET, _read_ok(*exactly(1, words))),
    "LOGRESET": lambda words: Outcome(Ask.LOG_RESET, _read_ok(*exactly(1, words))),
    "READ_ADR": read_addresses,
    "READ_CFG": read_configuration,
    "READ_LOG": lambda words: Log(tuple(read_records(words))),
    "READ_DIAG": _read_diagnostics,
    "KOPIS_READ_L1": read_layer1,
    "KOPIS_READ_PAGES": lambda words: Pages(tuple(map(_read_page, words))),
    "KOPIS_READ_EVENTS": lambda words: Events(tuple(map(_read_event, words))),
    "KOPIS_READ_DETAILS": _read_details,
    "KOPIS_ERR": lambda words: Refusal(" ".join(words)),
}
