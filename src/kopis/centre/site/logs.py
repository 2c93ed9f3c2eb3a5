"""The log: a line an event, with no personal data.

The text of an error may quote a message or a number, so only its type and its place in the code are written.
"""

import asyncio
import json
import logging
import re
import sys
import time
import traceback
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from kopis.centre.config import Config
from kopis.centre.db import database

_QUIET_SECONDS = 10
_LONG_NUMBER = re.compile(r"(?<![\w.:-])\+?\d(?: ?\d){8,}")


def settings_for(config: Config) -> dict[str, Any]:
    has_details = config.log.details or config.mode == "drill"
    is_for_people = config.log.format == "text" or (config.log.format == "auto" and sys.stderr.isatty())
    line = {"()": Line, "node": config.name, "is_json": not is_for_people, "has_details": has_details}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": line},
        "filters": {"outage": {"()": _OneLinePerOutage}},
        "handlers": {
            "stderr": {"class": "logging.StreamHandler", "formatter": "line", "filters": ["outage"]}
        },
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {
            "kopis": {"level": config.log.level.upper()},
            "axes": {"level": "CRITICAL"},  # it names users and addresses; the journal has the logins
            "django": {"handlers": [], "level": "ERROR"},
            "psycopg": {"level": "ERROR"},
        },
    }


class Line(logging.Formatter):
    def __init__(self, node: str, is_json: bool, has_details: bool) -> None:
        super().__init__()
        self._node, self._is_json, self._has_details = node, is_json, has_details

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "node": self._node,
            "logger": record.name,
            "message": record.getMessage() if self._has_details else _without_personal_data(record),
        }
        trace = ""
        if error := record.exc_info and record.exc_info[1]:
            fields["error"] = type(error).__name__
            if not database.is_outage(error):
                trace = "".join(traceback.format_exception(error) if self._has_details else _frames_of(error))
        if self._is_json:
            return json.dumps(fields | ({"trace": trace} if trace else {}))
        cause = f" ({fields['error']})" if error else ""
        return "{at} {level} {logger}: {message}".format_map(fields) + f"{cause}\n{trace}".rstrip()


def _without_personal_data(record: logging.LogRecord) -> str:
    if request := getattr(record, "request", None):  # a path or a host is whatever its sender wrote
        route = getattr(request.resolver_match, "route", "?")
        return f"{request.method} /{route} failed with {getattr(record, 'status_code', 500)}"
    message = record.getMessage()
    if record.name == "asyncio":  # its other lines are the `repr` of tasks, with their results
        message = message.partition("\n")[0]
    return _LONG_NUMBER.sub("[number]", message)


def _frames_of(error: BaseException) -> Iterator[str]:
    for inner in error.exceptions if isinstance(error, BaseExceptionGroup) else [error.__cause__]:
        if inner:
            yield from _frames_of(inner)
    yield "Traceback (most recent call last):\n"
    yield from traceback.format_tb(error.__traceback__)
    yield f"{type(error).__name__}\n"


class _OneLinePerOutage(logging.Filter):
    """Without the database every worker and every request fails, many times a second."""

    _quiet_until = 0.0

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        if isinstance(error, asyncio.CancelledError):  # a client has hung up in the middle of its request
            return False
        if not database.is_outage(error):
            return True
        if time.monotonic() < self._quiet_until:
            return False
        self._quiet_until = time.monotonic() + _QUIET_SECONDS
        return True
