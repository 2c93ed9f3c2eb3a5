"""What headers hold: lists, parameters, addresses and Via (RFC 3261, 25.1). Any text can be read."""

import re
from dataclasses import dataclass
from typing import Self
from urllib.parse import unquote

from kopis.protocols.markup import printable

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_ITEM = re.compile(rf'(?:{_QUOTED}?|<[^>]*+>?|[^,"<])++')
_PARAMETER = re.compile(rf'(?:{_QUOTED}?|[^;"])++')
_NAME_AND_URI = re.compile(rf'((?:{_QUOTED}|[^<"])*+)<([^>]*+)>(.*)')
_NOT_IN_A_URI = re.compile(r'[\s<>"]')
_VIA = re.compile(r"SIP\s*+/\s*+2\.0\s*+/\s*+(\S++)\s++([^;]++)(.*)", re.IGNORECASE)


def items(value: str) -> list[str]:
    """Split at the commas outside quotes and angle brackets."""
    return [item for found in _ITEM.findall(value) if (item := found.strip())]


def parameters(text: str) -> dict[str, str]:
    """Of `;name=value;flag`, by their names in lower case."""
    pairs = (found.partition("=") for found in _PARAMETER.findall(text))
    return {name.strip().lower(): unquoted(value) for name, _, value in pairs if name.strip()}


def bare(value: str) -> str:
    """In lower case and without parameters."""
    return value.partition(";")[0].strip().lower()


def quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'


def unquoted(text: str) -> str:
    text = text.strip()
    return re.sub(r"\\(.)", r"\1", text[1:].removesuffix('"')) if text.startswith('"') else text


def number(text: str, below: int = 2**32) -> int | None:
    """None for anything but decimal digits."""
    found = re.fullmatch(r"0*?([0-9]{1,10})", text.strip())
    return int(found[1]) if found and int(found[1]) < below else None


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _split_host(text: str) -> tuple[str, int | None]:
    text = "".join(text.split()).lower()
    host, _, port = text[1:].partition("]") if text.startswith("[") else text.partition(":")
    return host, number(port.removeprefix(":"), below=65536) or None


@dataclass(frozen=True, slots=True)
class Uri:
    """The `user` is unescaped; that of a tel: URI is its number. Other schemes than SIP's have no parts."""

    scheme: str
    user: str
    host: str
    port: int | None
    parameters: dict[str, str]

    @classmethod
    def read(cls, text: str) -> Self:
        scheme, _, rest = text.partition(":")
        scheme, user, place = scheme.lower(), "", ""
        if scheme == "tel":
            user = rest.partition(";")[0]
        elif scheme in ("sip", "sips"):
            user, _, place = rest.rpartition("@")
        host, _, options = place.partition("?")[0].partition(";")
        user = printable(unquote(user.partition(":")[0]))
        return cls(scheme, user, *_split_host(host), parameters(options))


@dataclass(frozen=True, slots=True)
class Address:
    """The value of From, To, Contact, Route and their like (20.10)."""

    name: str
    uri: str
    parameters: dict[str, str]

    @classmethod
    def read(cls, value: str) -> Self:
        if found := _NAME_AND_URI.match(value):
            name, uri, options = found.groups()
        elif "<" in value:  # a quote or the bracket was left open
            name, _, rest = value.rpartition("<")
            uri, _, options = rest.partition(">")
        else:
            name, (uri, _, options) = "", value.partition(";")
        return cls(unquoted(name).strip(), _NOT_IN_A_URI.sub("", uri), parameters(options))

    @property
    def tag(self) -> str:
        return self.parameters.get("tag", "")


@dataclass(frozen=True, slots=True)
class Via:
    transport: str
    host: str
    port: int | None
    parameters: dict[str, str]

    @classmethod
    def read(cls, value: str) -> Self | None:
        found = _VIA.match(value)
        return cls(found[1].lower(), *_split_host(found[2]), parameters(found[3])) if found else None

    @property
    def branch(self) -> str:
        return self.parameters.get("branch", "")
