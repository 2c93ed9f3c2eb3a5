import io
from collections.abc import Callable
from dataclasses import replace
from typing import IO, Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import may, require
from kopis.centre.db import database
from kopis.centre.imports import actions, uploads
from kopis.centre.imports.kinds import Import, Job
from kopis.centre.imports.queries import offered
from kopis.centre.web import frame, pages
from kopis.centre.web.editing import WITH_POST
from kopis.centre.web.pages import Request, page
from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS
from kopis.tables import CONTENT_TYPES, BadTable, Choice, Fault
from kopis.words import in_language

frame.menu(frame.Section.ADMINISTRATION, "imports", _("Import and export"), "import.use", 70)

_ENCODINGS = ("UTF-8", "Windows-1250", "ISO-8859-2", "CP852", "Windows-1252")

for _offered in offered().values():
    uploads.expect_at(f"/imports/{_offered.kind}/", _offered.most_megabytes)


@page("import.use")
def index(request: Request) -> HttpResponse:
    offers = [offer for offer in offered().values() if may(request.user, offer.right, offer.territory)]
    return render(request, "imports/index.html", {"offers": offers})


@page("import.use", WITH_POST)
def upload(request: Request, kind: str) -> HttpResponse:
    offer = _offer(request, kind)
    if request.method == "POST":
        outcome = _outcome(request, offer)
        return render(request, "imports/_outcome.html", outcome, status=422 if "faults" in outcome else 200)
    language = get_language() or ""
    columns = [
        (
            in_language(column.header, language),
            column.required,
            [column.kind.write(value, language) for value in column.kind.values][:15]
            if isinstance(column.kind, Choice)
            else [],
            "" if column.example is None else column.kind.write(column.example, language),
        )
        for column in offer.columns
    ]
    context = {"offer": offer, "columns": columns, "most_megabytes": offer.most_megabytes}
    context |= {"encodings": _ENCODINGS, "regions": REGIONS}
    return render(request, "imports/upload.html", context)


@page("import.use")
def download(request: Request, kind: str, write: Callable[[str, IO[bytes], str, User], None]) -> HttpResponse:
    offer = _offer(request, kind)
    if offer.is_bulky and write is actions.export:
        raise Refused(_("This export is too large for the console. Use the command kopis export."))
    file_format = request.GET.get("format", "".join(offer.formats[:1]))
    write(kind, file := io.BytesIO(), file_format, request.user)
    content_type = CONTENT_TYPES.get(file_format, "application/octet-stream")
    return pages.download(file.getvalue(), f"{kind}.{file_format}", content_type)


def _offer(request: Request, kind: str) -> Import:
    if not (offer := offered().get(kind)):
        raise Http404
    require(request.user, offer.right, offer.territory)
    return offer


def _outcome(request: Request, offer: Import) -> dict[str, Any]:
    """Anything but the button that says so is a dry run."""
    try:
        with uploads.on_disk(request, offer.most_megabytes) as path, database.giving_way():
            is_dry = request.POST.get("run") != "import"
            job = Job(path, request.user, dry_run=is_dry, encoding=request.POST.get("encoding", ""))
            if offer.panel:
                actions.start_import(offer.kind, replace(job, region=request.POST.get("region", "")))
                return {}
            return {"job": actions.run_import(offer.kind, job)}
    except KopisError as error:
        faults = error.faults if isinstance(error, BadTable) else [Fault(in_language(error, get_language()))]
        return {"faults": [(fault, in_language(fault.problem, get_language())) for fault in faults]}
