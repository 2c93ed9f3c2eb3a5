"""Bodies and their parts (RFC 5621, RFC 2046). They stay bytes, for an eCall's data are binary."""

import base64
import binascii
import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from urllib.parse import quote, unquote

from kopis.protocols.sip import fields
from kopis.protocols.sip.messages import (
    BLANK_LINE,
    Headers,
    Request,
    Response,
    check_headers,
    read_headers,
    values_of,
    write_headers,
)

_MOST_PARTS, _DEEPEST = 64, 5
_DASHED_LINE = re.compile(rb"^--([^\n]*+)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Part:
    """`content_id` is without its angle brackets."""

    content_type: str
    body: bytes
    content_id: str = ""
    disposition: str = ""

    @property
    def reference(self) -> str:
        """How a header points to it (RFC 2392)."""
        return f"<cid:{quote(self.content_id, safe='@')}>"


@dataclass(frozen=True, slots=True)
class Content:
    """What a request or a response carries besides the headers that SIP itself needs."""

    headers: Headers = ()
    body: bytes = b""

    def __post_init__(self) -> None:
        check_headers(self.headers)


NOTHING = Content()


def referred_id(uri: str) -> str:
    """The Content-ID that a cid: URI names. Empty for any other URI."""
    return " ".join(re.findall("[!-~]+", unquote(uri[4:]))) if uri[:4].lower() == "cid:" else ""


def content_of(*parts: Part, headers: Iterable[tuple[str, str]] = ()) -> Content:
    if len(parts) > 1:
        return multipart_of(*parts, headers=headers)
    return Content((*headers, *_headers_of(parts[0])), parts[0].body) if parts else Content(tuple(headers))


def multipart_of(*parts: Part, headers: Iterable[tuple[str, str]] = ()) -> Content:
    written = [write_headers(_headers_of(part)) + part.body for part in parts]
    boundary = hashlib.sha256(b"".join(written)).hexdigest()[:24]  # no part can hold its own hash
    dashed = b"--" + boundary.encode()
    body = b"".join(b"%s\r\n%s\r\n" % (dashed, part) for part in written) + dashed + b"--\r\n"
    return Content((*headers, ("Content-Type", f"multipart/mixed;boundary={boundary}")), body)


def _headers_of(part: Part) -> Headers:
    headers = (
        ("Content-Type", part.content_type),
        ("Content-ID", part.content_id and f"<{part.content_id}>"),
        ("Content-Disposition", part.disposition),
    )
    return tuple((name, value) for name, value in headers if value)


def parts_of(message: Request | Response | Content) -> list[Part]:
    """A multipart body that can't be taken apart is given whole, under its own type."""
    return list(islice(_flattened(message.headers, message.body, 0), _MOST_PARTS)) if message.body else []


def _flattened(headers: Headers, body: bytes, depth: int) -> Iterator[Part]:
    def header(name: str) -> str:
        return next(iter(values_of(headers, name)), "")

    content_type = fields.bare(header("Content-Type")) or "text/plain"  # RFC 2046, 5.1
    if content_type.startswith("multipart/") and depth < _DEEPEST:
        boundary = fields.parameters(header("Content-Type")).get("boundary", "").encode()
        if pieces := _split(body, boundary) or _split(body, _first_boundary(body)):
            for piece in pieces:
                yield from _flattened(*_headers_and_body(piece), depth + 1)
            return
    if fields.bare(header("Content-Transfer-Encoding")) == "base64":
        body = _from_base64(body)
    yield Part(content_type, body, header("Content-ID").strip("<> "), header("Content-Disposition"))


def _first_boundary(body: bytes) -> bytes:
    """For a sender who declares one boundary and uses another."""
    found = _DASHED_LINE.search(body)
    return found[1].rstrip() if found else b""


def _split(body: bytes, boundary: bytes) -> list[bytes]:
    pieces: list[bytes] = []
    start = None
    for line in _DASHED_LINE.finditer(body):
        if (name := line[1].rstrip()) not in (boundary, boundary + b"--"):
            continue
        if start is not None:
            pieces.append(body[start : line.start()].removesuffix(b"\n").removesuffix(b"\r"))
        if name != boundary:
            return pieces
        start = line.end() + 1
    return pieces if start is None or not body[start:].strip() else [*pieces, body[start:]]


def _headers_and_body(piece: bytes) -> tuple[Headers, bytes]:
    piece = b"\n" + piece  # so that a part without headers, too, has a blank line
    blank = BLANK_LINE.search(piece)
    return (
        (read_headers(piece[: blank.start()]), piece[blank.end() :]) if blank else (read_headers(piece), b"")
    )


def _from_base64(body: bytes) -> bytes:
    try:
        return base64.b64decode(b"".join(body.split()), validate=True)
    except binascii.Error:
        return body  # wrongly labelled: whoever reads the part will judge it
