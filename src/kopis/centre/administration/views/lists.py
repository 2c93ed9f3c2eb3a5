"""The three pages of every `Listing`: the list, a row, and its removal."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from kopis.centre.administration.lists.listing import Listing, Row
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import User
from kopis.centre.web.editing import refusals_in, render_form
from kopis.centre.web.pages import Request, action, go_to, page
from kopis.centre.web.paging import sheet_of
from kopis.geo.gazetteer import folded

_ROWS_A_PAGE = 100


def routes_of(listing: Listing[Any]) -> list[URLPattern]:
    name, given = f"administration-{listing.slug}", {"listing": listing}
    edit_page = page(listing.right, ("GET", "HEAD", "POST"))(_edit)
    return [
        path(f"{listing.slug}/", page(listing.right)(_index), given, name=name),
        path(f"{listing.slug}/new/", edit_page, given, name=f"{name}-new"),
        path(f"{listing.slug}/row/<path:key>/", edit_page, given, name=f"{name}-row"),
        path(
            f"{listing.slug}/remove/<path:key>/", action(listing.right)(_remove), given, name=f"{name}-remove"
        ),
    ]


def find(listing: Listing[Row], user: User, key: str) -> Row:
    for row in listing.rows(user):
        if listing.key_of(row) == key:
            return row
    raise Http404


def _index(request: Request, listing: Listing[Row]) -> HttpResponse:
    rows = list(listing.rows(request.user))
    if words := folded(request.GET.get("q", "")[:100]).split():
        rows = [row for row in rows if all(map(_words_of(listing, row).__contains__, words))]
    sheet = sheet_of(request, rows, _ROWS_A_PAGE)
    context = {
        "listing": listing,
        "sheet": sheet,
        "lines": [(listing.url_of(row), listing.cells(row)) for row in sheet],
        "new_url": listing.may_add(request.user) and reverse(f"administration-{listing.slug}-new"),
    }
    return render(request, "administration/list.html", context)


def _words_of(listing: Listing[Row], row: Row) -> str:
    cells = (strip_tags(cell) if isinstance(cell, SafeString) else str(cell) for cell in listing.cells(row))
    return folded(" ".join(cells))


def _edit(request: Request, listing: Listing[Row], key: str = "") -> HttpResponse:
    user, is_sent = request.user, request.method == "POST"
    row = find(listing, user, key) if key else None
    may_change = listing.may_add(user) if row is None else listing.may_change(row, user)
    if not may_change and (is_sent or row is None):
        raise Forbidden(_("You may not change this."))
    heading = listing.adding if row is None else str(row)
    form = listing.form(request.POST if is_sent else None, row, user)
    if form.is_valid():
        with refusals_in(form):
            if secret := form.save():
                return render(request, "administration/added.html", {"listing": listing, "secret": secret})
            messages.success(request, _("Saved."))
            return redirect(listing.url)
    context = {"listing": listing, "row": row, "heading": heading, "may_change": may_change}
    if row is not None and may_change:
        context["removal"] = listing.removal(row)
        context["removal_url"] = reverse(f"administration-{listing.slug}-remove", args=[key])
    return render_form(request, f"administration/{listing.page}.html", form, **context)


def _remove(request: Request, listing: Listing[Row], key: str) -> HttpResponse:
    row = find(listing, request.user, key)
    if not listing.removal(row):
        raise Http404
    listing.remove(row, request.user)
    messages.success(request, _("Removed."))
    return go_to(request, listing.url)
