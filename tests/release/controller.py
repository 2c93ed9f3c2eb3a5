"""Reads a controller's folder through `kopis.field.controller`."""

import json
from contextlib import closing
from dataclasses import asdict

from kopis.field.controller import Settings, Store


def memory_in(folder):
    with closing(Store(folder)) as store:
        logs = {"visits": store.visits(), "pages": store.pages(), "events": store.events()}
        memory = asdict(store.load(Settings())) | {name: list(map(asdict, log)) for name, log in logs.items()}
    return json.loads(json.dumps(memory, default=_plain))


def _plain(value):
    if isinstance(value, bytes):
        return value.hex()
    return (
        sorted(map(str, value)) if isinstance(value, set | frozenset) else str(getattr(value, "value", value))
    )
