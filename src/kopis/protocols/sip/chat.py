"""A chat from an app, one MESSAGE a line: after ETSI TS 103 698, and in DEC112's older form."""

import re
from dataclasses import dataclass
from enum import StrEnum

from kopis.protocols.markup import decode, printable
from kopis.protocols.sip import fields, pidf
from kopis.protocols.sip.bodies import Content, Part, content_of, parts_of
from kopis.protocols.sip.fields import Address
from kopis.protocols.sip.messages import LONGEST_IDENTIFIER, Request


class Kind(StrEnum):
    START = "start"
    TEXT = "text"
    STOP = "stop"
    HEARTBEAT = "heartbeat"


@dataclass(frozen=True, slots=True)
class Line:
    """A plain MESSAGE, which belongs to no chat, has an empty `chat_id`."""

    chat_id: str
    number: int
    kind: Kind
    text: str
    is_legacy: bool = False


_UID = re.compile(r"urn:(emergency|dec112):(?:service:)?uid:(callid|msgid|msgtype):([^:]+)", re.IGNORECASE)

# The low bits of a type are its kind, and the others are flags.
_KINDS = {1: Kind.START, 2: Kind.STOP, 3: Kind.TEXT, 4: Kind.HEARTBEAT}
_LEGACY_KINDS = {1: Kind.START, 2: Kind.TEXT, 3: Kind.STOP}
_KIND_BITS, _LEGACY_KIND_BITS = 0b111, 0b11
_VERSION_1, _HAS_LOCATION, _HAS_TEXT = 256, 4, 16


def read(request: Request) -> Line | None:
    """None if it has neither a text nor a chat's headers."""
    uris = (Address.read(value).uri for value in request.all("Call-Info"))
    uids = [found for uri in uris if (found := _UID.match(uri))]
    is_legacy = {uid[1].lower() for uid in uids if uid[2].lower() == "callid"} == {"dec112"}
    facts = {uid[2].lower(): uid[3] for uid in uids if (uid[1].lower() == "dec112") == is_legacy}
    texts = (decode(part.body) for part in parts_of(request) if part.content_type == "text/plain")
    text = printable("\n".join(texts)).replace("\r\n", "\n").strip()
    if "callid" not in facts:
        return Line("", 0, Kind.TEXT, text) if text else None
    number, code = (fields.number(facts.get(name, ""), below=2**31) or 0 for name in ("msgid", "msgtype"))
    kind = _LEGACY_KINDS.get(code & _LEGACY_KIND_BITS) if is_legacy else _KINDS.get(code & _KIND_BITS)
    if kind is None or (is_legacy and kind is Kind.TEXT):  # the older form has no type for a heartbeat
        kind = Kind.TEXT if text else Kind.HEARTBEAT
    return Line(facts["callid"][:LONGEST_IDENTIFIER], number, kind, text, is_legacy)


def reply_address(request: Request) -> str:
    return Address.read(request.header("Reply-To")).uri or Address.read(request.header("From")).uri


def write(line: Line, domain: str, reply_to: str, *other: Part) -> Content:
    texts = [Part("text/plain;charset=utf-8", line.text.encode(errors="replace"))] if line.text else []
    headers = list(pidf.pointing_to(other))
    if line.chat_id:
        infos = _legacy_infos(line, domain, other) if line.is_legacy else _infos(line, domain)
        headers += (("Call-Info", info) for info in infos)
    if reply_to:
        headers.append(("Reply-To", f"<{reply_to}>"))
    return content_of(*texts, *other, headers=headers)


def _infos(line: Line, domain: str) -> list[str]:
    code = _VERSION_1 + _code(_KINDS, line.kind)
    return [
        f"<urn:emergency:uid:callid:{line.chat_id}:{domain}>;purpose=EmergencyCallData.CallId",
        f"<urn:emergency:service:uid:msgid:{line.number}:{domain}>;purpose=EmergencyCallData.MsgId",
        f"<urn:emergency:service:uid:msgtype:{code}:{domain}>;purpose=EmergencyCallData.MsgType",
    ]


def _legacy_infos(line: Line, domain: str, other: tuple[Part, ...]) -> list[str]:
    code = _code(_LEGACY_KINDS, Kind.TEXT if line.kind is Kind.HEARTBEAT else line.kind)
    code += _HAS_TEXT * bool(line.text) + _HAS_LOCATION * any(
        part.content_type == pidf.TYPE for part in other
    )
    return [
        f"<urn:dec112:uid:callid:{line.chat_id}:{domain}>;purpose=dec112-CallId",
        f"<urn:dec112:uid:msgid:{line.number}:{domain}>;purpose=dec112-MsgId",
        f"<urn:dec112:uid:msgtype:{code}:{domain}>;purpose=dec112-MsgType",
    ]


def _code(kinds: dict[int, Kind], kind: Kind) -> int:
    return next(code for code, each in kinds.items() if each is kind)
