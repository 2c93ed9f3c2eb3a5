"""A network's keys as a file: four in Base64, in the order of SET_KEYS. A `#` begins a comment."""

import base64
import secrets
from contextlib import suppress
from pathlib import Path

from kopis.field.service.files import ServiceError, read_text, write_new
from kopis.protocols.jsvv.service import KeyPair, Keys
from kopis.protocols.jsvv.service.settings import KEY_LENGTH

_ROLES = (
    "primary, from the centre",
    "primary, to the centre",
    "backup, from the centre",
    "backup, to the centre",
)


def new_keys() -> Keys:
    return _paired([secrets.token_bytes(KEY_LENGTH) for _ in _ROLES])


def write_keys(path: Path, keys: Keys) -> None:
    each = (key for pair in (keys.primary, keys.backup) for key in (pair.from_centre, pair.to_centre))
    lines = (f"{base64.b64encode(key).decode()}  # {role}\n" for key, role in zip(each, _ROLES, strict=True))
    write_new(path, "".join(lines))


def read_keys(path: Path) -> Keys:
    keys = [
        _decoded(word, f"{path}, line {number}")
        for number, line in enumerate(read_text(path).splitlines(), 1)
        for word in line.partition("#")[0].split()
    ]
    if len(keys) != len(_ROLES):
        raise ServiceError(f"{path} must hold 4 keys, not {len(keys)}: two primary, then two backup.")
    return _paired(keys)


def _decoded(word: str, where: str) -> bytes:
    key = b""
    with suppress(ValueError):
        key = base64.b64decode(word, validate=True)
    if len(key) != KEY_LENGTH:
        raise ServiceError(f"{where}: a key has {KEY_LENGTH} bytes, which is 44 characters of Base64.")
    if not any(key):
        raise ServiceError(f"{where}: the factory's all-zero key never works on the air.")
    return key


def _paired(keys: list[bytes]) -> Keys:
    return Keys(KeyPair(*keys[:2]), KeyPair(*keys[2:]))
