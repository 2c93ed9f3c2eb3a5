"""What the pages share: a form on a page of its own, and a stored file as a download."""

from collections.abc import Callable

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from kopis.centre.approvals.models import Document
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.web.pages import Request, download, go_to

WITH_POST = ("GET", "HEAD", "POST")


def form_page(
    request: Request, form: forms.BaseForm, title: str, back: str, save: Callable[[], str | None]
) -> HttpResponse:
    """`save` may give another address to go on to than `back`."""
    if form.is_valid():
        try:
            return go_to(request, save() or back)
        except Forbidden:
            raise
        except Refused as refusal:
            form.add_error(None, str(refusal))
    context = {"form": form, "title": title, "back": back}
    return render(request, "approvals/form.html", context, status=422 if form.is_bound else 200)


def served(document: Document) -> HttpResponse:
    """Never as a page: a browser saves it, and would run nothing in it if it did not."""
    response = download(bytes(document.content), document.name, document.media_type)
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    response["X-Content-Type-Options"] = "nosniff"
    return response
