"""The records of READ_LOG, in the 13 fields of 2025 and the 12 of 2022."""

import re
from collections.abc import Iterator, Sequence

from kopis.protocols.jsvv import AddressType, Edition, Order
from kopis.protocols.jsvv.annex_m import CODES, COMMANDS
from kopis.protocols.jsvv.annex_m_replies import STATUS_CODES
from kopis.protocols.jsvv.commands import word_for
from kopis.protocols.jsvv.service.lines import bits, choice, listed, number, row
from kopis.protocols.jsvv.service.records import LOCAL_UNSPECIFIED, NOT_IN_LAYER2, Good, LogRecord, Way
from kopis.protocols.jsvv.service.settings import BadValue, within

_PLACE_OF_WAY = 3
_PLACE_OF_STATE_IN_2022 = 9
_ALL_GOOD = 0b11_1111
_SWAPPED_IN_2022 = {2: 3, 3: 2}  # region and district
_WORDS = {
    **{code: word_for(command) for code, command in COMMANDS.items()},
    **{code: str(order) for order, code in STATUS_CODES.items()},
    LOCAL_UNSPECIFIED: "unspecified",
    NOT_IN_LAYER2: "first-layer-only",
}


def codes_of(order: Order) -> tuple[int, ...]:
    """How the log shows an order (2025, annex S). A panel text has no code."""
    if order in STATUS_CODES:
        return (STATUS_CODES[order],)
    return tuple(CODES.get(command, NOT_IN_LAYER2) for command in order.commands)


def words_for(codes: Sequence[int]) -> str:
    return " ".join(_WORDS.get(code, f"0x{code:02X}") for code in codes)


def write_record(record: LogRecord, edition: Edition) -> str:
    modern = edition is Edition.Y2025
    commands = [code for code in record.commands if modern or code != NOT_IN_LAYER2]
    address_type = int(record.address_type)
    return listed(
        [
            record.number,
            record.operator,
            record.centre,
            *([int(record.way or Way.NONE)] if modern else []),
            record.time,
            len(commands),
            *(f"{code:X}" for code in [*commands, 0, 0, 0, 0][:4]),
            row(record.good.value, 8),
            record.address,
            address_type if modern else _SWAPPED_IN_2022.get(address_type, address_type),
        ]
    )


def read_records(words: Sequence[str]) -> Iterator[LogRecord]:
    """Records stand between spaces, but the example of 2022 joins them with a comma."""
    fields = [field for word in words for field in word.rstrip(",").split(",")]
    modern = len(fields) <= _PLACE_OF_STATE_IN_2022 or len(fields[_PLACE_OF_STATE_IN_2022]) != 8
    length = 13 if modern else 12
    if len(fields) % length:
        raise BadValue(f"A log record does not have {length} fields.")
    for start in range(0, len(fields), length):
        yield _read_record(fields[start : start + length], modern)


def _read_record(fields: list[str], modern: bool) -> LogRecord:
    way = choice(Way, "way of activation", fields.pop(_PLACE_OF_WAY)) if modern else None
    place, operator, centre, time, count, *commands, state, address, kind = fields
    within("number of commands", number(count), 0, 4)
    if not all(re.fullmatch("[0-9A-Fa-f]{1,2}", command) for command in commands):
        raise BadValue("A command in the log is not a hexadecimal number.")
    address_type = number(kind) if modern else _SWAPPED_IN_2022.get(number(kind), number(kind))
    return LogRecord(
        time=number(time),
        way=way,
        commands=tuple(int(command, 16) for command in commands[: number(count)]),
        good=Good(bits(state, 8) & _ALL_GOOD),
        operator=number(operator),
        centre=number(centre),
        address=number(address),
        address_type=next((known for known in AddressType if known == address_type), address_type),
        number=number(place),
    )
