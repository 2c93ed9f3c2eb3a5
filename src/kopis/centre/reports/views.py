from datetime import date, datetime
from io import BytesIO
from itertools import chain
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import number_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.reports.scope import ScopeForm
from kopis.centre.reports.statistics import STATISTICS
from kopis.centre.reports.table import Row, Statistic
from kopis.centre.web.pages import Request, download, page
from kopis.centre.web.paging import sheet_of
from kopis.centre.web.templatetags.kopis import stamp
from kopis.tables import CONTENT_TYPES, write_rows

_ROWS_A_PAGE = 100


@page("statistics.view")
def first(request: Request) -> HttpResponse:
    return redirect(f"statistics-{STATISTICS[0].slug}")


@page("statistics.view")
def show(request: Request, statistic: Statistic) -> HttpResponse:
    form = ScopeForm(request.GET, request.user, statistic.grouping)
    context = {"form": form, "statistic": statistic, "statistics": STATISTICS}
    if not (scope := form.scope()):
        return render(request, "reports/statistic.html", context, status=422)
    table = statistic.make(scope)
    sheet = sheet_of(request, table.rows, _ROWS_A_PAGE)
    figures = [any(type(row[at]) in (int, float) for row in sheet) for at in range(len(table.headings))]
    figures[0] = False

    def cells(row: Row) -> list[tuple[str, bool]]:
        return list(zip(map(_shown, row), figures, strict=True))

    shown = {
        "sheet": sheet,
        "headings": cells(table.headings),
        "rows": [cells(row) for row in sheet],
        "total": table.total and cells(table.total),
        "chart": table.chart(),
    }
    return render(request, "reports/statistic.html", context | shown)


@page("statistics.view")
def export(request: Request, statistic: Statistic, file_format: str) -> HttpResponse:
    """It is journalled, since callers' numbers leave the centre in it."""
    form = ScopeForm(request.GET, request.user, statistic.grouping)
    if not (scope := form.scope()):
        raise Refused(" ".join(str(error) for errors in form.errors.values() for error in errors))
    table, file = statistic.make(scope), BytesIO()
    rows = chain(table.rows[:], [table.total] if table.total else [])
    write_rows(file, list(map(str, table.headings)), rows, file_format, get_language() or "cs")
    period: dict[str, Any] = {"since": str(scope.since), "until": str(scope.until), "region": scope.region}
    journal.record("statistics.exported", request.user, request.user, statistic=statistic.slug, **period)
    name = "_".join(filter(None, ["kopis", statistic.slug, *period.values()]))
    return download(file.getvalue(), f"{name}.{file_format}", CONTENT_TYPES[file_format])


def _shown(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return _("yes") if value else _("no")
        case float():
            return number_format(value, decimal_pos=1)
        case datetime():
            return stamp(value)
        case date():
            return f"{value.day}. {value.month}. {value.year}"
        case _:
            return str(value)
