"""Requests and responses, from bytes and to bytes (RFC 3261, 7)."""

import re
from dataclasses import dataclass

from kopis.errors import KopisError
from kopis.protocols.markup import printable
from kopis.protocols.sip import fields
from kopis.protocols.sip.fields import Address, Via

LONGEST = 65536
LONGEST_IDENTIFIER = 255
BLANK_LINE = re.compile(rb"\n\r?\n")

Headers = tuple[tuple[str, str], ...]

_COMPACT = {
    "c": "content-type",
    "e": "content-encoding",
    "f": "from",
    "i": "call-id",
    "k": "supported",
    "l": "content-length",
    "m": "contact",
    "s": "subject",
    "t": "to",
    "v": "via",
    "x": "session-expires",
}
_TOKEN = re.compile(r"[A-Za-z0-9.!%*_+`'~-]++")
_REQUEST_LINE = re.compile(rb"(%s) ++([!-~]++) ++(?i:SIP)/2\.0 *+\r?\n" % _TOKEN.pattern.encode())
_STATUS_LINE = re.compile(rb"(?i:SIP)/2\.0 ++([1-6][0-9][0-9])(?: ([^\r\n]*+))?\r?\n")
_FOLD = re.compile(r"\n[ \t]++")
_CONTENT_LENGTH = re.compile(rb"\n(?:content-length|l)[ \t]*+:\s*+(\S*+)", re.IGNORECASE)


class BadMessage(KopisError):
    """This is not SIP, or not the attachment that it claims to be."""


class TooLong(BadMessage):
    def __init__(self) -> None:
        super().__init__(f"the message is longer than {LONGEST} bytes")


def full_name(name: str) -> str:
    name = name.lower()
    return _COMPACT.get(name, name)


def values_of(headers: Headers, name: str) -> list[str]:
    name = full_name(name)
    return [value for each, value in headers if full_name(each) == name]


def without(headers: Headers, *names: str) -> Headers:
    unwanted = set(map(full_name, names))
    return tuple(header for header in headers if full_name(header[0]) not in unwanted)


def check_headers(headers: Headers) -> None:
    """A line break in a value would let its author add headers of their own."""
    for name, value in headers:
        if not _TOKEN.fullmatch(name) or "\r" in value or "\n" in value:
            raise BadMessage(f"the header {name[:40]!r} can't be written on one line")


def write_headers(headers: Headers) -> bytes:
    """With the blank line that ends them."""
    check_headers(headers)
    return "".join(f"{name}: {value}\r\n" for name, value in headers).encode(errors="replace") + b"\r\n"


def read_headers(head: bytes) -> Headers:
    """A line that is no header is passed over, and control characters become spaces."""
    text = printable(head.decode(errors="replace")).replace("\r\n", "\n").replace("\r", " ")
    lines = (line.partition(":") for line in _FOLD.sub(" ", text).split("\n"))
    return tuple(
        (name.strip(), value.strip())
        for name, colon, value in lines
        if colon and _TOKEN.fullmatch(name.strip())
    )


class _Message:
    __slots__ = ()
    headers: Headers
    body: bytes

    def header(self, name: str) -> str:
        """The first of that name, or an empty text."""
        name = full_name(name)
        return next((value for each, value in self.headers if full_name(each) == name), "")

    def all(self, name: str) -> list[str]:
        """Whether they came on lines of their own or with commas between them."""
        return [item for value in values_of(self.headers, name) for item in fields.items(value)]

    @property
    def call_id(self) -> str:
        return self.header("Call-ID")

    @property
    def from_tag(self) -> str:
        return Address.read(self.header("From")).tag

    @property
    def to_tag(self) -> str:
        return Address.read(self.header("To")).tag

    @property
    def sequence(self) -> int:
        return self._cseq()[0] or 0

    @property
    def contact(self) -> str:
        """The URI of the first Contact, or an empty text."""
        return next((Address.read(value).uri for value in self.all("Contact")), "")

    @property
    def via(self) -> Via | None:
        """The topmost."""
        return Via.read(next(iter(fields.items(self.header("Via"))), ""))

    def _cseq(self) -> tuple[int | None, str]:
        words = self.header("CSeq").split()
        return (fields.number(words[0]), words[1]) if len(words) == 2 else (None, "")

    def _written(self, first_line: str) -> bytes:
        headers = (*without(self.headers, "Content-Length"), ("Content-Length", str(len(self.body))))
        return f"{first_line}\r\n".encode(errors="replace") + write_headers(headers) + self.body


@dataclass(frozen=True, slots=True)
class Request(_Message):
    method: str
    uri: str
    headers: Headers
    body: bytes = b""

    def __post_init__(self) -> None:
        check_headers(self.headers)
        if not _TOKEN.fullmatch(self.method) or not re.fullmatch(r"\S+", self.uri):
            raise BadMessage("a method or an address is empty or has a space in it")

    def __bytes__(self) -> bytes:
        return self._written(f"{self.method} {self.uri} SIP/2.0")


@dataclass(frozen=True, slots=True)
class Response(_Message):
    status: int
    reason: str
    headers: Headers
    body: bytes = b""

    def __post_init__(self) -> None:
        check_headers((*self.headers, ("Reason", self.reason)))

    def __bytes__(self) -> bytes:
        return self._written(f"SIP/2.0 {self.status} {self.reason}")

    @property
    def method(self) -> str:
        """Of the request that it answers."""
        return self._cseq()[1]

    @property
    def is_success(self) -> bool:
        return 200 <= self.status < 300


def content_length(head: bytes) -> int | None:
    lengths = {fields.number(found.decode("latin-1")) for found in _CONTENT_LENGTH.findall(head)}
    if None in lengths or len(lengths) > 1:
        raise BadMessage("Content-Length is not one number")
    return next(iter(lengths), None)


def read(data: bytes) -> Request | Response:
    """One message. Bytes past its Content-Length are dropped (18.3), and so is that header."""
    if len(data) > LONGEST:
        raise TooLong
    data = data.lstrip(b"\r\n")
    first = _REQUEST_LINE.match(data) or _STATUS_LINE.match(data)
    if not first:
        raise BadMessage("the first line is not that of SIP 2.0")
    if not (blank := BLANK_LINE.search(data)):
        raise BadMessage("the headers have no end")
    head, rest = data[: blank.start()], data[blank.end() :]
    length = content_length(head)
    if length is not None and length > len(rest):
        raise BadMessage("the body is shorter than Content-Length")
    headers, body = without(read_headers(head[first.end() :]), "Content-Length"), rest[:length]
    message: Request | Response
    if first.re is _REQUEST_LINE:
        message = Request(first[1].decode(), first[2].decode(), headers, body)
    else:
        message = Response(
            int(first[1]), printable((first[2] or b"").decode(errors="replace")), headers, body
        )
    _check_identity(message)
    return message


def _check_identity(message: Request | Response) -> None:
    sequence, method = message._cseq()
    if sequence is None or method != message.method:
        raise BadMessage("CSeq is not a number and the method")
    sender, receiver = Address.read(message.header("From")), Address.read(message.header("To"))
    if not (message.call_id and sender.uri and receiver.uri):
        raise BadMessage("Call-ID, From or To is missing")
    if max(map(len, (message.call_id, sender.tag, receiver.tag))) > LONGEST_IDENTIFIER:
        raise BadMessage(f"Call-ID or a tag is longer than {LONGEST_IDENTIFIER} characters")
