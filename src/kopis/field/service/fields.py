"""A controller's values under the names that the tables, the JSON and a backup share."""

from dataclasses import asdict
from datetime import datetime
from enum import Enum
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from kopis.protocols.jsvv import AddressType
from kopis.protocols.jsvv.service import (
    Addresses,
    BadValue,
    Configuration,
    Details,
    Diagnostics,
    Event,
    Good,
    HeardPage,
    Keys,
    Layer1Settings,
    LogRecord,
    Reports,
    Visit,
    words_for,
)
from kopis.protocols.jsvv.service.requests import LAST_TIME

Fields = dict[str, Any]
Member = TypeVar("Member", bound=Enum)

_PRAGUE = ZoneInfo("Europe/Prague")
_MEMORY_ID = ("memory_maker", "memory_device", "memory_capacity", "memory_serial")


def word_of(member: Enum) -> str:
    return (member.name or "").lower().replace("_", "-")


def member_named(kind: type[Member], word: object, what: str) -> Member:
    members = {word_of(member): member for member in kind.__members__.values()}
    if not isinstance(word, str) or word.strip().lower() not in members:
        raise BadValue(f"There is no {what} {word!r}; choose from {', '.join(members)}.")
    return members[word.strip().lower()]


def reports_named(words: list[Any]) -> Reports:
    return Reports(sum({report.value for word in words for report in member_named(Reports, word, "report")}))


def of_addresses(addresses: Addresses) -> Fields:
    return asdict(addresses) | {"group_a": _used(addresses.group_a), "group_b": _used(addresses.group_b)}


def of_layer1(settings: Layer1Settings) -> Fields:
    return {
        "network": settings.network_id,
        "addresses": _used(settings.addresses),
        "blocking": word_of(settings.blocking),
    }


def of_configuration(configuration: Configuration) -> Fields:
    return asdict(configuration) | {
        "device": word_of(configuration.device),
        "reports": [word_of(report) for report in configuration.reports],
        "protocol": configuration.protocol.value,
        "compatibility": configuration.compatibility.value,
    }


def of_diagnostics(diagnostics: Diagnostics) -> Fields:
    fields = asdict(diagnostics) | {
        "last_bad_reception": word_of(diagnostics.last_bad_reception),
        "inputs": _high(diagnostics.inputs),
        "outputs": _high(diagnostics.outputs),
    }
    fields.update(zip(_MEMORY_ID, fields.pop("memory_id"), strict=True))
    return fields


def of_keys(details: Details) -> Fields:
    return {
        "active_keys": word_of(details.active_keys),
        "primary_fingerprint": details.primary_fingerprint or "factory",
        "backup_fingerprint": details.backup_fingerprint or "factory",
    }


def of_new_keys(keys: Keys) -> Fields:
    return {"primary_fingerprint": keys.primary.fingerprint, "backup_fingerprint": keys.backup.fingerprint}


def of_details(details: Details) -> Fields:
    return {
        "edition": details.edition.value,
        "time": moment(details.time),
        **of_keys(details),
        "pocsag_receiver_ok": details.receiver_ok,
        "layer1_blocked": details.layer1_blocked,
        "scanning": details.scanning,
        "temperature": details.temperature,
        "humidity": details.humidity,
        **{f"messages_{name}": count for name, count in asdict(details.tally).items()},
    }


def of_record(record: LogRecord) -> Fields:
    kind = record.address_type
    return {
        "number": record.number,
        "time": moment(record.time),
        "way": None if record.way is None else word_of(record.way),
        "order": words_for(record.commands),
        "not_good": [word_of(check) for check in Good if check not in record.good],
        "centre": record.centre,
        "operator": record.operator,
        "address": record.address,
        "address_type": word_of(kind) if isinstance(kind, AddressType) else str(kind or ""),
    }


def of_entry(entry: HeardPage | Event | Visit) -> Fields:
    return {"time": None} | asdict(entry) | {"time": moment(entry.time)}


def moment(time: int) -> datetime | None:
    """None for a time that no calendar has."""
    return datetime.fromtimestamp(time, _PRAGUE) if time <= LAST_TIME else None


def _used(places: tuple[int, ...]) -> list[int]:
    """Without the empty places at the end. Those between others stay, since a place has a meaning."""
    used = list(places)
    while used and not used[-1]:
        used.pop()
    return used


def _high(port: int) -> list[int]:
    return [place + 1 for place in range(8) if port >> place & 1]
