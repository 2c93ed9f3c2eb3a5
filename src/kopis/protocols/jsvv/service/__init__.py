"""The service protocol of a controller (JSVV annex N), in both directions, with our additions.

>>> encode_request(Visit("OP1", 1000))
b'INIT OP1 1000\\n'
>>> decode_reply(b"CRC 004B") == Checksum(checksum(b"INIT OP1 1000"))
True

Every addition begins with `KOPIS_`, which no edition of the standard will use.
"""

from kopis.protocols.jsvv.service.lines import BAUD_RATE, LONGEST_REPLY, LineReader, checksum
from kopis.protocols.jsvv.service.log import codes_of, words_for
from kopis.protocols.jsvv.service.records import (
    LOCAL_UNSPECIFIED,
    BadReception,
    Details,
    Diagnostics,
    Event,
    Good,
    HeardPage,
    LogRecord,
    Tally,
    Visit,
    Way,
)
from kopis.protocols.jsvv.service.replies import (
    Checksum,
    Events,
    Greeting,
    Log,
    Outcome,
    Pages,
    Refusal,
    Reply,
    decode_reply,
    encode_reply,
)
from kopis.protocols.jsvv.service.requests import (
    Ask,
    AskEvents,
    Clock,
    Request,
    Setting,
    decode_request,
    encode_request,
)
from kopis.protocols.jsvv.service.settings import (
    Addresses,
    BadValue,
    Compatibility,
    Configuration,
    DeviceKind,
    KeyPair,
    Keys,
    KeySet,
    Layer1Blocking,
    Layer1Settings,
    Reports,
)

__all__ = [
    "BAUD_RATE",
    "LOCAL_UNSPECIFIED",
    "LONGEST_REPLY",
    "Addresses",
    "Ask",
    "AskEvents",
    "BadReception",
    "BadValue",
    "Checksum",
    "Clock",
    "Compatibility",
    "Configuration",
    "Details",
    "DeviceKind",
    "Diagnostics",
    "Event",
    "Events",
    "Good",
    "Greeting",
    "HeardPage",
    "KeyPair",
    "KeySet",
    "Keys",
    "Layer1Blocking",
    "Layer1Settings",
    "LineReader",
    "Log",
    "LogRecord",
    "Outcome",
    "Pages",
    "Refusal",
    "Reply",
    "Reports",
    "Request",
    "Setting",
    "Tally",
    "Visit",
    "Way",
    "checksum",
    "codes_of",
    "decode_reply",
    "decode_request",
    "encode_reply",
    "encode_request",
    "words_for",
]
