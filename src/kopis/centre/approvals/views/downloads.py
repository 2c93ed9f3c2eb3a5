"""A stored file as a download."""

from django.http import HttpResponse

from kopis.centre.approvals.models import Document
from kopis.centre.web.pages import download


def served(document: Document) -> HttpResponse:
    """Never as a page: a browser saves it, and would run nothing in it if it did not."""
    response = download(bytes(document.content), document.name, document.media_type)
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    response["X-Content-Type-Options"] = "nosniff"
    return response
