"""A controller in a JSON file, and back. It holds no keys: annex N lets nobody read them."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from kopis.field.service import fields
from kopis.field.service.fields import Fields, member_named, reports_named
from kopis.field.service.files import ServiceError, read_text, write_new
from kopis.field.service.printing import as_json
from kopis.field.service.session import ServiceSession
from kopis.protocols.jsvv import Layer
from kopis.protocols.jsvv.service import (
    Addresses,
    BadValue,
    Compatibility,
    Configuration,
    DeviceKind,
    Layer1Blocking,
    Layer1Settings,
)
from kopis.protocols.jsvv.service.settings import within

Part = TypeVar("Part")

_FORMAT = "kopis-controller-backup/1"


@dataclass(frozen=True, slots=True)
class Backup:
    addresses: Addresses
    configuration: Configuration
    layer1: Layer1Settings | None
    """None from another maker's controller."""


async def back_up(session: ServiceSession, path: Path) -> None:
    """The log and the keys' fingerprints are there to be looked up, and are never restored."""
    content: Fields = {
        "format": _FORMAT,
        "taken_at": fields.moment(int(time.time())),
        "addresses": fields.of_addresses(await session.read(Addresses)),
        "settings": fields.of_configuration(await session.read(Configuration)),
    }
    if await session.has_additions():
        content["layer1"] = fields.of_layer1(await session.read(Layer1Settings))
        content["keys"] = fields.of_keys(await session.details())
    content["log"] = [fields.of_record(record) for record in await session.records()]
    write_new(path, as_json(content) + "\n")


async def restore(session: ServiceSession, backup: Backup) -> None:
    if backup.layer1 and not await session.has_additions():
        raise ServiceError(
            'Only a Kopis controller takes "layer1". Remove it from the file to restore the rest.'
        )
    await session.change(backup.configuration)  # first, being the only part that an edition may refuse
    await session.change(backup.addresses)
    if backup.layer1:
        await session.change(backup.layer1)


def read_backup(path: Path) -> Backup:
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise ServiceError(f"{path} is not a backup in JSON: {error}.") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ServiceError(f'{path} is not a backup that this Kopis reads: its "format" is not "{_FORMAT}".')
    if unknown := content.keys() - {"format", "taken_at", "addresses", "settings", "layer1", "keys", "log"}:
        raise ServiceError(f"{path} has an unknown part, {min(unknown)!r}.")

    def part(name: str, example: Fields, read: Callable[[Fields], Part]) -> Part:
        try:
            return read(_shaped_like(example, content.get(name)))
        except BadValue as error:
            raise ServiceError(f'{path}, "{name}": {error}') from None

    return Backup(
        part("addresses", fields.of_addresses(Addresses()), _addresses),
        part("settings", fields.of_configuration(Configuration()), _configuration),
        part("layer1", fields.of_layer1(Layer1Settings()), _layer1) if "layer1" in content else None,
    )


def _shaped_like(example: Fields, found: object) -> Fields:
    if not isinstance(found, dict):
        raise BadValue("It is missing.")
    for name in sorted(example.keys() | found.keys()):
        if name not in example or name not in found:
            raise BadValue(f"{name!r} is {'missing' if name in example else 'unknown'}.")
        if type(found[name]) is not type(example[name]):
            kind = {int: "a whole number", str: "a word", list: "a list"}[type(example[name])]
            raise BadValue(f"{name!r} must be {kind}.")
    return found


def _numbers(values: list[Any]) -> tuple[int, ...]:
    if any(type(value) is not int for value in values):
        raise BadValue("An address must be a whole number.")
    return tuple(values)


def _addresses(found: Fields) -> Addresses:
    groups = _numbers(found["group_a"]), _numbers(found["group_b"])
    return Addresses(found["individual"], found["district"], found["region"], *groups)


def _configuration(found: Fields) -> Configuration:
    within("protocol", found["protocol"], min(Layer), max(Layer))
    within("compatibility mode", found["compatibility"], min(Compatibility), max(Compatibility))
    typed: Fields = {
        "device": member_named(DeviceKind, found["device"], "kind of device"),
        "reports": reports_named(found["reports"]),
        "protocol": Layer(found["protocol"]),
        "compatibility": Compatibility(found["compatibility"]),
    }
    return Configuration(**found | typed)


def _layer1(found: Fields) -> Layer1Settings:
    blocking = member_named(Layer1Blocking, found["blocking"], "way of blocking")
    return Layer1Settings(found["network"], _numbers(found["addresses"]), blocking)
