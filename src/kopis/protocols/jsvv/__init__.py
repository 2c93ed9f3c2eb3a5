"""The serial protocols of JSVV, the Czech siren system: typed values to bytes and back.

    >>> encode_request(PRESETS["flood-wave"].order, Layer.FIRST)
    b'?22;44;1188CC99%'
    >>> [str(frame.content) for frame in RequestParser().feed(b"?22;22;88JJ%")]
    ['gong:opening live:radio']

Clause numbers are those of the 2022 edition unless marked. Only the names in `__all__` are public.
"""

from kopis.protocols.jsvv.commands import Command, Gong, LiveInput, Message, Signal, Spare
from kopis.protocols.jsvv.editions import Edition, Layer
from kopis.protocols.jsvv.errors import InvalidOrder, NotEncodable
from kopis.protocols.jsvv.orders import RESET, STOP, TEST, Order, OrderKind, Priority
from kopis.protocols.jsvv.parsers import Damage, Frame, ReplyParser, RequestParser
from kopis.protocols.jsvv.presets import PRESETS, Preset, panel_text_for
from kopis.protocols.jsvv.queue import OrderQueue, QueuedOrder, RepeatBlock, Verdict
from kopis.protocols.jsvv.replies import (
    Activity,
    BriefStatus,
    FaultySpeakers,
    Health,
    Reply,
    SensorReading,
    SensorState,
    Source,
    Status,
    TransmissionError,
    ValueType,
)
from kopis.protocols.jsvv.requests import AddressType, Request, Route, SensorQuery, SpeakersQuery, StatusQuery
from kopis.protocols.jsvv.translation import brief_status, full_status, translate
from kopis.protocols.jsvv.wording import wording_of
from kopis.protocols.jsvv.writers import encode_reply, encode_request

__all__ = [
    "PRESETS",
    "RESET",
    "STOP",
    "TEST",
    "Activity",
    "AddressType",
    "BriefStatus",
    "Command",
    "Damage",
    "Edition",
    "FaultySpeakers",
    "Frame",
    "Gong",
    "Health",
    "InvalidOrder",
    "Layer",
    "LiveInput",
    "Message",
    "NotEncodable",
    "Order",
    "OrderKind",
    "OrderQueue",
    "Preset",
    "Priority",
    "QueuedOrder",
    "RepeatBlock",
    "Reply",
    "ReplyParser",
    "Request",
    "RequestParser",
    "Route",
    "SensorQuery",
    "SensorReading",
    "SensorState",
    "Signal",
    "Source",
    "Spare",
    "SpeakersQuery",
    "Status",
    "StatusQuery",
    "TransmissionError",
    "ValueType",
    "Verdict",
    "brief_status",
    "encode_reply",
    "encode_request",
    "full_status",
    "panel_text_for",
    "translate",
    "wording_of",
]
