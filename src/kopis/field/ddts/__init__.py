"""The railway's side of TS 2/2008-ZSE: the table of annex 9, and a sender that holds on to its alarms."""

from kopis.field.ddts._sender import Outcome, deliver
from kopis.field.ddts._signals import BadSignal, Signal, read_signal
from kopis.field.ddts._store import Queued, Store, StoreError
from kopis.field.ddts._table import TABLE, Detectors, read_detectors, read_table

__all__ = [
    "TABLE",
    "BadSignal",
    "Detectors",
    "Outcome",
    "Queued",
    "Signal",
    "Store",
    "StoreError",
    "deliver",
    "read_detectors",
    "read_signal",
    "read_table",
]
