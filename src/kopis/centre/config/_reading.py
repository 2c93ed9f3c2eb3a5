"""Finding and reading a file, with errors that name the key."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from kopis._encodings import typed_text
from kopis.centre.config._centre import Config
from kopis.centre.config._values import Table
from kopis.errors import KopisError

_USUAL_PATH = Path("kopis.toml")

_Table = TypeVar("_Table", bound=Table)


class ConfigError(KopisError):
    """The configuration can't be used."""


def path_of(named: Path | None = None) -> Path:
    return Path(named or os.environ.get("KOPIS_CONFIG") or _USUAL_PATH)


def load(named: Path | None = None) -> Config:
    """From the named file, else `KOPIS_CONFIG`, else `./kopis.toml` if there is one."""
    path = path_of(named)
    is_needed = named or path != _USUAL_PATH
    config = read_table(path, Config) if is_needed or path.exists() else Config()
    return config.model_copy(update={"data_dir": (path.parent / config.data_dir.expanduser()).absolute()})


def read_table(path: Path, kind: type[_Table]) -> _Table:
    try:
        text = _text_of(path)
        return kind.model_validate(tomllib.loads(text))
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: not valid TOML: {error}{_lookalike_at(error, text)}") from None
    except ValidationError as error:
        raise ConfigError(f"{path}: {'; '.join(_faults(error))}") from None


def _text_of(path: Path) -> str:
    before, unreadable, _rest = typed_text(path.read_bytes()).partition("\ufffd")
    if unreadable:
        line = before.count("\n") + 1
        raise ConfigError(f"{path}: line {line} has a damaged letter; type it again and save as UTF-8")
    return before


def _lookalike_at(error: tomllib.TOMLDecodeError, text: str) -> str:
    """Word processors and web pages put in spaces and quotes that look like the plain ones."""
    if not (place := re.search(r"line (\d+), column (\d+)", str(error))):
        return ""
    sign = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
    return "" if sign.isascii() else f"; it is a {unicodedata.name(sign, 'sign').lower()}: type it again"


def _faults(error: ValidationError) -> Iterator[str]:
    for fault in error.errors(include_input=False):
        key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])[1:]
        match fault["type"]:
            case "extra_forbidden":
                yield f"unknown key {key}"
            case "missing":
                yield f"{key} is missing"
            case "tuple_type":
                yield f"{key} must be a list; a table's heading is [[{key}]]"
            case _:
                cause = fault["msg"].removeprefix("Value error, ")
                yield f"{key}: {cause}" if key else cause
