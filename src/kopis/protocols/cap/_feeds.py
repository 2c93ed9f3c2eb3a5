"""Lists of CAP messages: Atom (RFC 4287) both ways, and RSS in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from lxml import etree
from lxml.builder import ElementMaker

from kopis.protocols.cap._reader import parse
from kopis.protocols.markup import Element, local_name, printable

_ATOM = "http://www.w3.org/2005/Atom"
_CAP_TYPE = "application/cap+xml"
_atom = ElementMaker(namespace=_ATOM, nsmap={None: _ATOM})


@dataclass(frozen=True, slots=True)
class Entry:
    url: str
    title: str
    summary: str
    sent: datetime


def write_feed(url: str, title: str, updated: datetime, entries: Sequence[Entry]) -> bytes:
    feed = _atom.feed(
        _atom.id(url),
        _atom.title(printable(title)),
        _atom.updated(updated.isoformat(timespec="seconds")),
        _atom.author(_atom.name(printable(title))),
        _atom.link(rel="self", href=url),
        *(
            _atom.entry(
                _atom.id(entry.url),
                _atom.title(printable(entry.title)),
                _atom.updated(entry.sent.isoformat(timespec="seconds")),
                _atom.summary(printable(entry.summary)),
                _atom.link(rel="alternate", type=_CAP_TYPE, href=entry.url),
            )
            for entry in entries
        ),
    )
    return etree.tostring(feed, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def links_in(data: bytes) -> list[str] | None:
    """Where a feed's messages are, in its own order. `None` if the document is no feed."""
    root = parse(data)
    if local_name(root) not in ("feed", "rss"):
        return None
    return [link for entry in root.iter("{*}entry", "{*}item") if (link := _link_of(entry))]


def _link_of(entry: Element) -> str:
    links = sorted(
        entry.iterchildren("{*}link"),
        key=lambda link: ("cap" not in link.get("type", ""), link.get("rel", "alternate") != "alternate"),
    )
    return (links[0].get("href") or links[0].text or "").strip() if links else ""
