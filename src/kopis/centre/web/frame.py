"""The frame of every page: its menu, and the slots into which any app can put a panel."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.core.rights import may
from kopis.centre.web.kinds import listed_pages
from kopis.centre.web.pages import Request

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Section(models.TextChoices):
    DISPATCH = "dispatch", _("Dispatch")
    WARNING = "warning", _("Public warning")
    RADIO = "radio", _("Radio")
    PLANNING = "planning", _("Planning")
    REPORTS = "reports", _("Reports")
    ADMINISTRATION = "administration", _("Administration")
    DRILL = "drill", _("Drill")


@dataclass(frozen=True, slots=True)
class _Entry:
    section: Section
    url_name: str
    label: "StrOrPromise"
    right: str
    order: int


@dataclass(frozen=True, slots=True)
class Tab:
    label: "StrOrPromise"
    url: str
    is_current: bool


@dataclass(frozen=True, slots=True)
class Menu:
    sections: list[Tab]
    pages: list[Tab]


Filler = Callable[..., Mapping[str, Any] | None]
Audience = Callable[[Request], Hashable]


@dataclass(frozen=True, slots=True)
class Panel:
    """The ids of its live parts begin with its name."""

    name: str
    template: str
    right: str
    slot: str
    order: int
    fill: Filler
    audience: Audience | None
    is_nested: bool

    def is_wanted(self, user: User, live_ids: list[str]) -> bool:
        """When a script asks for some live parts only, the other panels are not filled."""
        return may(user, self.right) and (
            self.is_nested or not live_ids or any(part.startswith(self.name) for part in live_ids)
        )


_entries: list[_Entry] = []
PANELS: dict[str, Panel] = {}
SLOTS: defaultdict[str, list[Panel]] = defaultdict(list)


def menu(section: Section, url_name: str, label: "StrOrPromise", right: str, order: int = 50) -> None:
    """A page under the entry's path counts as that entry's."""
    _entries.append(_Entry(section, url_name, label, right, order))
    _entries.sort(key=lambda entry: entry.order)


def panel(
    name: str,
    template: str,
    right: str,
    *,
    slot: str = "",
    order: int = 50,
    audience: Audience | None = None,
    is_nested: bool = False,
) -> Callable[[Filler], Filler]:
    """A page shows it by `{% panel name %}`; or, where any app may add one, by `{% slot slot %}`.

    The function gets the request and the tag's arguments. It gives the context, or None for no panel.
    Live updates of one role and language share the rendered panel if its `audience` gives them the same.
    Such a panel takes no arguments, and nothing from its page's view.
    One that `is_nested` stands within another's live part, and so is rendered for every live update.
    """

    def register(fill: Filler) -> Filler:
        PANELS[name] = Panel(name, template, right, slot, order, fill, audience, is_nested)
        SLOTS[slot].append(PANELS[name])
        SLOTS[slot].sort(key=lambda panel: panel.order)
        return fill

    return register


def territory(request: Request) -> Hashable:
    """The audience of a panel that shows nothing of the user's own."""
    return tuple(request.user.territory)


def menu_for(user: User, path: str) -> Menu:
    listed = listed_pages()
    allowed = [
        (entry, reverse(entry.url_name))
        for entry in _entries
        if may(user, entry.right) and (not listed or entry.url_name in listed)
    ]
    above = [(entry, url) for entry, url in allowed if path.startswith(url)]
    current = max(above, key=lambda pair: len(pair[1]))[0] if above else None
    here = current.section if current else None
    first = {entry.section: url for entry, url in reversed(allowed)}
    return Menu(
        [Tab(section.label, first[section], section == here) for section in Section if section in first],
        [Tab(entry.label, url, entry is current) for entry, url in allowed if entry.section == here],
    )


def live_ids(request: HttpRequest) -> list[str]:
    """The parts of the page that a live update asks for; none, if the whole page is wanted."""
    return request.headers.get("X-Live", "").split()
