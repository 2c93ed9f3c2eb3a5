"""Which uploads are kept. The content decides, never the name or what the browser says."""

import io
import re
import zipfile

from django.utils.translation import gettext as _

from kopis.centre.approvals.papers import REPORT, Item
from kopis.centre.core.errors import Refused

OPAQUE = "application/octet-stream"
_STARTS = {b"%PDF-": "application/pdf", b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}
_OFFICE_PARTS = {"word/document.xml", "xl/workbook.xml", "content.xml"}
# The two forms that `kopis conform` writes.
_OWN_REPORTS = (
    re.compile(
        rb"\A<!doctype html>.{0,200}<title>JSVV conformance test.*?\d+ passed, (\d{1,6}) failed", re.DOTALL
    ),
    re.compile(rb'\A<\?xml[^>]*>\s*<testsuites>\s*<testsuite name="JSVV [^>]* failures="(\d{1,6})"'),
)


def examine(content: bytes, item: Item) -> tuple[str, int | None]:
    """The type that it is served as; and for a report of our tester, the number of checks that failed."""
    media_type = next((name for start, name in _STARTS.items() if content.startswith(start)), "")
    if item.is_photo:
        if not media_type.startswith("image/"):
            raise Refused(_("A photograph must be a JPEG or a PNG."))
        return media_type, None
    if media_type or _is_office_document(content):
        return media_type or OPAQUE, None
    for pattern in _OWN_REPORTS if item is REPORT else ():
        if found := pattern.match(content[:20_000]):
            return OPAQUE, int(found[1])
    raise Refused(
        _("Attach a PDF, a JPEG, a PNG, an office document without macros, or a report of kopis conform.")
    )


def _is_office_document(content: bytes) -> bool:
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist() if content.startswith(b"PK\x03\x04") else []
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    has_macros = any(
        name.endswith("vbaProject.bin") or name.startswith(("Basic/", "Scripts/")) for name in names
    )
    return not has_macros and not _OFFICE_PARTS.isdisjoint(names)
