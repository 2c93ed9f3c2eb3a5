"""The page that each session with a stream on this node has opened last, and its panels' topics."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from django.http import HttpRequest


@dataclass(frozen=True, slots=True)
class OpenPage:
    address: str
    topics: Mapping[str, frozenset[str]]


_streams: Counter[str] = Counter()
_pages: dict[str, OpenPage] = {}


@contextmanager
def followed(session_key: str) -> Iterator[None]:
    _streams[session_key] += 1
    try:
        yield
    finally:
        _streams[session_key] -= 1
        if not _streams[session_key]:
            del _streams[session_key]
            _pages.pop(session_key, None)


def of(session_key: str) -> OpenPage | None:
    return _pages.get(session_key)


def note(request: HttpRequest, panel: str, topics: frozenset[str]) -> None:
    if (key := request.session.session_key or "") in _streams:
        address, last = request.get_full_path(), _pages.get(key)
        others = last.topics if last and last.address == address else {}
        _pages[key] = OpenPage(address, {**others, panel: topics})


def leave(request: HttpRequest) -> None:
    _pages.pop(request.session.session_key or "", None)
