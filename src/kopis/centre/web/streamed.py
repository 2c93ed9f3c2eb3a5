"""Panels that come with a stream's message, so that many consoles need not ask for the same at once.

They are the frame's, and those with an `audience` on the page that the session has opened last. A browser
that shows another page ignores the latter, and fetches its own.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import cast

from django.http import HttpRequest, QueryDict
from django.template.loader import get_template

from kopis.centre.core.models import User
from kopis.centre.core.rights import may
from kopis.centre.web import frame, open_pages, sharing
from kopis.centre.web.pages import Request

_FRAME_SLOTS = ("bar", "rail", "banner", "strip")
_TOPICS = re.compile(r' data-live="([^"]*)"')


@dataclass(frozen=True, slots=True)
class Part:
    html: str
    address: str = ""
    """Of its page; empty for the frame."""


@dataclass
class Console:
    user: User
    session_key: str
    frame_topics: dict[str, frozenset[str]] = field(default_factory=dict)

    def changed(self, heard: set[str], told_at: float) -> dict[str, Part]:
        """By their names, the panels that listen to what was heard. The first time, all of the frame's."""
        names = [panel.name for slot in _FRAME_SLOTS for panel in frame.SLOTS[slot]]
        due = [name for name in names if heard & self.frame_topics.get(name, heard)]
        parts = self._render(due, "", told_at)
        self.frame_topics |= {name: _topics_in(part.html) for name, part in parts.items()}
        if page := open_pages.of(self.session_key):
            due = [name for name, topics in page.topics.items() if topics & heard]
            parts |= self._render(due, page.address, told_at)
        return parts

    def _render(self, names: Iterable[str], address: str, told_at: float) -> dict[str, Part]:
        panels = [panel for name in names if may(self.user, (panel := frame.PANELS[name]).right)]
        if not panels:
            return {}
        request = cast(Request, HttpRequest())
        request.user, (request.path, _mark, query) = self.user, address.partition("?")
        request.GET = QueryDict(query)
        live = {"HTTP_X_LIVE": " ".join(panel.name for panel in panels), "HTTP_X_LIVE_SINCE": str(told_at)}
        request.META |= {"QUERY_STRING": query, **live}
        return {panel.name: Part(_html_of(panel, request), address) for panel in panels}


def note_shown(request: Request, panel: frame.Panel, html: str) -> None:
    if panel.audience and panel.slot not in _FRAME_SLOTS:
        open_pages.note(request, panel.name, _topics_in(html))


def by_address(parts: Mapping[str, Part]) -> dict[str, str]:
    joined: dict[str, str] = {}
    for part in parts.values():
        joined[part.address] = joined.get(part.address, "") + part.html
    return joined


def _html_of(panel: frame.Panel, request: Request) -> str:
    def render() -> str:
        filling = panel.fill(request)
        return "" if filling is None else get_template(panel.template).render({**filling}, request)

    return sharing.shared_panel(request, panel, render)


def _topics_in(html: str) -> frozenset[str]:
    return frozenset(" ".join(_TOPICS.findall(html)).split())
