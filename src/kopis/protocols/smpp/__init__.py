"""SMPP 3.4: the protocol between an application and a mobile operator's SMS centre."""

from kopis.protocols.smpp.bodies import (
    Address,
    Bind,
    ShortMessage,
    Tag,
    message_id_body,
    read_message_id,
    source_digits,
)
from kopis.protocols.smpp.pdu import Command, Framer, Pdu, SmppError, Status, status_name
from kopis.protocols.smpp.receipts import Outcome, Receipt, spellings

__all__ = [
    "Address",
    "Bind",
    "Command",
    "Framer",
    "Outcome",
    "Pdu",
    "Receipt",
    "ShortMessage",
    "SmppError",
    "Status",
    "Tag",
    "message_id_body",
    "read_message_id",
    "source_digits",
    "spellings",
    "status_name",
]
