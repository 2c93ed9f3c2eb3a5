"""Requests and replies in words, for people."""

import re
from difflib import get_close_matches
from enum import Enum

from kopis.protocols.jsvv.commands import word_for
from kopis.protocols.jsvv.errors import InvalidOrder
from kopis.protocols.jsvv.orders import Order
from kopis.protocols.jsvv.parsers import Damage, Frame
from kopis.protocols.jsvv.presets import PRESETS
from kopis.protocols.jsvv.replies import (
    BriefStatus,
    FaultySpeakers,
    Health,
    Reply,
    SensorReading,
    Status,
    TransmissionError,
)
from kopis.protocols.jsvv.requests import Request, SensorQuery, SpeakersQuery, StatusQuery

_SPEAKERS = re.compile(r"speakers(?::([0-9]{1,9})-([0-9]{1,9}))?")
_SENSOR = re.compile(r"sensor(?::([0-9]{1,9}))?")
_MOMENT = "%Y-%m-%d %H:%M:%S UTC"


def read_order(words: str) -> Order:
    """The key of a standard combination, or words for `Order.parse` with no command twice (2.5.4.2)."""
    key = words.strip().lower()
    if key in PRESETS:
        return PRESETS[key].order
    if ":" not in key and (alike := get_close_matches(key, PRESETS, n=1, cutoff=0.8)):
        raise InvalidOrder(f"{key!r} is not a standard combination; did you mean {alike[0]}?")
    order = Order.parse(words)
    if twice := [command for command in order.commands if order.commands.count(command) > 1]:
        raise InvalidOrder(f"the commands of an order must differ, and {word_for(twice[0])} is there twice")
    return order


def read_request(words: str) -> Request:
    """An order, or `status`, `speakers:1-10` or `sensor:3`."""
    key = words.strip().lower()
    if key == "status":
        return StatusQuery()
    if found := _SPEAKERS.fullmatch(key):
        return SpeakersQuery(int(found[1]), int(found[2])) if found[1] else SpeakersQuery()
    if found := _SENSOR.fullmatch(key):
        return SensorQuery(int(found[1] or 0))
    return read_order(words)


def describe(item: Frame[Request | Reply] | Damage) -> str:
    """One line. A request without a route comes out as `read_request` takes it."""
    if isinstance(item, Damage):
        return f"damaged bytes ({name_of(item.error)})"
    if route := item.route:
        where = f"{name_of(route.address_type)} address {route.address}, layer {route.layer}"
        return f"{_content(item.content)} (by {where})"
    return _content(item.content)


def describe_health(health: Health) -> str:
    troubles = {
        "cabinet open": not health.cabinet_closed,
        "battery low": not health.battery_ok,
        "no mains": not health.mains_ok,
        "audio fault": not health.audio_ok,
    }
    return ", ".join(trouble for trouble, present in troubles.items() if present) or "no faults"


def printable(raw: bytes) -> str:
    """Text for a frame that is all text, as in annex K; otherwise hexadecimal."""
    return raw.decode() if re.fullmatch(rb"[!-~]+", raw) else raw.hex(" ").upper()


def name_of(member: Enum) -> str:
    return member.name.lower().replace("_", " ")


def _content(content: Request | Reply) -> str:
    match content:
        case Order():
            return str(content)
        case StatusQuery():
            return "status"
        case SpeakersQuery(first, last):
            return f"speakers:{first}-{last}"
        case SensorQuery(sensor):
            return f"sensor:{sensor}"
        case BriefStatus(health, activity, extension):
            more = f"; maker's bytes {extension.hex(' ').upper()}" if extension else ""
            return f"{name_of(activity)}; {describe_health(health)}{more}"
        case Status():
            speakers = f"{content.faulty_speakers} of {content.speakers} speakers faulty"
            power = f"{describe_health(content.health)}; {content.battery_volts:g} V"
            return f"{_doing(content)}; {power}; {speakers}"
        case FaultySpeakers(checked_at, addresses):
            return (
                f"faulty speakers: {', '.join(map(str, addresses)) or 'none'}; checked {checked_at:{_MOMENT}}"
            )
        case SensorReading():
            value = (
                content.value.hex(" ").upper() if isinstance(content.value, bytes) else f"{content.value:g}"
            )
            return (
                f"sensor {content.sensor}: {value} {content.unit}, {name_of(content.state)}; "
                f"{describe_health(content.health)}; measured {content.measured_at:{_MOMENT}}"
            )
        case TransmissionError():
            return f"transmission error {content.value} ({name_of(content)})"


def _doing(status: Status) -> str:
    if not status.order:
        return "idle"
    source = f"from {name_of(status.source)}"
    if status.command and len(status.order.commands) > 1:
        return f"{word_for(status.command)}, step {status.step} of [{status.order}] {source}"
    return f"{status.order} {source}"
