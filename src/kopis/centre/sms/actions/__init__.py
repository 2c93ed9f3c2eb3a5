"""Clause numbers are those of "Úprava systému TCTV 112 pro příjem tísňových SMS, Popis prací"."""

from kopis.centre.sms.actions.conversations import end, open_incident_from, reply
from kopis.centre.sms.actions.inbox import ARRIVED, read_arrivals, store
from kopis.centre.sms.actions.sending import note_accepted, note_refused, unsent_parts

__all__ = [
    "ARRIVED",
    "end",
    "note_accepted",
    "note_refused",
    "open_incident_from",
    "read_arrivals",
    "reply",
    "store",
    "unsent_parts",
]
