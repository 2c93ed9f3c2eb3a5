"""The responses that Kopis sends (RFC 3261, 8.2.6)."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import replace

from kopis.protocols.sip import emergency, fields, vehicle
from kopis.protocols.sip.bodies import NOTHING, Content
from kopis.protocols.sip.dialogs import REFRESHING
from kopis.protocols.sip.messages import (
    BLANK_LINE,
    Headers,
    Request,
    Response,
    full_name,
    read_headers,
    values_of,
    without,
)

ALLOW = ("Allow", "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, INFO, MESSAGE")

_SUPPORTED = ("timer", "100rel")
_ECHOED = ("via", "from", "to", "call-id", "cseq")
_GLANCE = 4096  # bytes
_ANSWERABLE = re.compile(rb"[\r\n]*+(?!ACK )[A-Z]++ [^\n]*SIP/")
_ECHOED_LINE = re.compile(
    rb"\n(?:via|v|from|f|to|t|call-id|i|cseq)[ \t]*+:(?:[^\n]++|\n[ \t])*+", re.IGNORECASE
)
_REASONS = {
    100: "Trying",
    180: "Ringing",
    182: "Queued",
    183: "Session Progress",
    200: "OK",
    202: "Accepted",
    400: "Bad Request",
    401: "Unauthorized",
    403: "Forbidden",
    404: "Not Found",
    405: "Method Not Allowed",
    407: "Proxy Authentication Required",
    408: "Request Timeout",
    415: "Unsupported Media Type",
    416: "Unsupported URI Scheme",
    420: "Bad Extension",
    423: "Interval Too Brief",
    469: "Bad Info Package",
    480: "Temporarily Unavailable",
    481: "Call/Transaction Does Not Exist",
    482: "Loop Detected",
    486: "Busy Here",
    487: "Request Terminated",
    488: "Not Acceptable Here",
    491: "Request Pending",
    500: "Server Internal Error",
    501: "Not Implemented",
    503: "Service Unavailable",
    504: "Server Time-out",
    513: "Message Too Large",
    600: "Busy Everywhere",
    603: "Decline",
}


def response_to(
    request: Request, status: int, content: Content = NOTHING, *, tag: str = "", contact: str = ""
) -> Response:
    """A header in `content` takes the place of the one that would be added."""
    added = without(tuple(_due(request, status, contact)), *(name for name, _ in content.headers))
    headers = (*_echoed(request.headers, tag), *added, *content.headers)
    return Response(status, _REASONS.get(status, ""), headers, content.body)


def refusal_of(data: bytes, status: int, headers: Headers = ()) -> Response | None:
    """From a glance at a request that is not to be read, or can't be. None if it can't be answered."""
    glance = data[:_GLANCE]
    if not _ANSWERABLE.match(glance):
        return None
    lines = b"".join(_ECHOED_LINE.findall(BLANK_LINE.split(glance, maxsplit=1)[0]))
    found = read_headers(lines)
    if not all(values_of(found, name) for name in ("Via", "CSeq")):
        return None
    tag = f"{zlib.crc32(lines):08x}"  # the same for each retransmission (8.2.7)
    return Response(status, _REASONS[status], (*_echoed(found, tag), *headers))


def unsupported_in(request: Request) -> list[str]:
    return [option for option in request.all("Require") if option.lower() not in _SUPPORTED]


def marked_with_source(request: Request, host: str, port: int) -> Request:
    """Its top Via says where it truly came from (18.2.1; RFC 3581, 4)."""
    via = request.via
    if via is None or (via.host == host and "rport" not in via.parameters):
        return request
    index = [full_name(name) for name, _ in request.headers].index("via")
    top, *others = fields.items(request.headers[index][1])
    kept = [
        piece for piece in top.split(";") if fields.bare(piece.partition("=")[0]) not in ("rport", "received")
    ]
    marks = [f"received={host}", *([f"rport={port}"] if "rport" in via.parameters else [])]
    marked = ("Via", ", ".join([";".join(kept + marks), *others]))
    return replace(request, headers=(*request.headers[:index], marked, *request.headers[index + 1 :]))


def _echoed(headers: Headers, tag: str) -> Iterator[tuple[str, str]]:
    for name, value in headers:
        if full_name(name) == "to" and tag and not fields.Address.read(value).tag:
            yield name, f"{value};tag={tag}"
        elif full_name(name) in _ECHOED:
            yield name, value


def _due(request: Request, status: int, contact: str) -> Iterator[tuple[str, str]]:
    is_success, is_refreshing = 200 <= status < 300, request.method in REFRESHING
    if status == 405 or (is_success and (is_refreshing or request.method == "OPTIONS")):
        yield ALLOW
    if is_refreshing and 100 < status < 300:
        yield from (("Record-Route", value) for value in values_of(request.headers, "Record-Route"))
        if contact:
            yield "Contact", f"<{contact}>"
    if is_refreshing and is_success:
        yield from _session_timer(request)
        if emergency.is_ecall(request) or vehicle.PACKAGE.lower() in map(
            fields.bare, request.all("Recv-Info")
        ):
            yield "Recv-Info", vehicle.PACKAGE


def _session_timer(request: Request) -> Headers:
    """Kopis never refreshes. If the caller wants it to, no timer runs (RFC 4028, 9)."""
    asked = request.header("Session-Expires")
    seconds = fields.number(fields.bare(asked))
    can_refresh = "timer" in map(str.lower, request.all("Supported") + request.all("Require"))
    if seconds and can_refresh and fields.parameters(asked).get("refresher", "").lower() != "uas":
        return ("Session-Expires", f"{seconds};refresher=uac"), ("Require", "timer")
    return ()
