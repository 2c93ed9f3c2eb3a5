"""The frame's panels, rendered for a stream. Every console has them, and need not ask for them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from django.http import HttpRequest
from django.template.loader import get_template

from kopis.centre.core.models import User
from kopis.centre.core.rights import may
from kopis.centre.web import frame, sharing
from kopis.centre.web.pages import Request

_SLOTS = ("bar", "rail", "banner")
_TOPICS = re.compile(r'<[^<>]*\sdata-live="([^"]*)"')


@dataclass(frozen=True, slots=True)
class Part:
    html: str
    topics: frozenset[str]


def changed(user: User, shown: Mapping[str, Part], heard: set[str], told_at: float) -> dict[str, Part]:
    """By their names, the panels that listen to what was heard, and those that have not been `shown` yet."""
    panels = [
        panel
        for slot in _SLOTS
        for panel in frame.SLOTS[slot]
        if may(user, panel.right) and (panel.name not in shown or shown[panel.name].topics & heard)
    ]
    request = cast(Request, HttpRequest())
    request.user = user
    request.META["HTTP_X_LIVE"] = " ".join(panel.name for panel in panels)
    request.META["HTTP_X_LIVE_SINCE"] = str(told_at)
    return {panel.name: _part(panel, request) for panel in panels}


def _part(panel: frame.Panel, request: Request) -> Part:
    def render() -> str:
        filling = panel.fill(request)
        return "" if filling is None else get_template(panel.template).render({**filling}, request)

    html = sharing.shared_panel(request, panel, render)
    return Part(html, frozenset(" ".join(_TOPICS.findall(html)).split()))
