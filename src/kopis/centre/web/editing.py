"""A page with a form. A refusal stands in the form, so that what was typed stays."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from kopis.centre.core.errors import BadEntry, Forbidden
from kopis.centre.core.phrases import said
from kopis.centre.web.pages import go_to
from kopis.errors import KopisError

WITH_POST = ("GET", "HEAD", "POST")

_Form = TypeVar("_Form", bound=BaseForm)


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest,
    form: _Form,
    submit: Callable[[_Form], str],
    template: str = "web/form.html",
    **context: object,
) -> HttpResponse:
    """`submit` calls the action, and says where to go next. The usual page takes `heading` and `back`."""
    if form.is_valid():
        with refusals_in(form):
            return go_to(request, submit(form))
    return render_form(request, template, form, **context)


@contextmanager
def refusals_in(form: BaseForm, field: str | None = None) -> Iterator[None]:
    try:
        yield
    except Forbidden:
        raise
    except KopisError as error:
        blamed = error.field if isinstance(error, BadEntry) and error.field in form.fields else field
        form.add_error(blamed, said(error))


def render_form(request: HttpRequest, template: str, form: BaseForm, **context: object) -> HttpResponse:
    """With the cursor in the first field that is wrong."""
    if wrong := [field for field in form if field.errors]:
        wrong[0].field.widget.attrs["autofocus"] = True
    return render(request, template, {"form": form, **context}, status=422 if form.errors else 200)
