from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from kopis.centre.core.errors import Forbidden, Refused


@contextmanager
def refusals_in(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """An action's refusal becomes the form's error, so that what was typed stays."""
    try:
        yield
    except Forbidden:
        raise
    except Refused as error:
        form.add_error(field, str(error))


def render_form(request: HttpRequest, template: str, form: forms.BaseForm, **context: Any) -> HttpResponse:
    """With the cursor in the first field that is wrong."""
    if wrong := [field for field in form if field.errors]:
        wrong[0].field.widget.attrs["autofocus"] = True
    status = 422 if form.errors else 200
    return render(request, f"administration/{template}.html", {"form": form, **context}, status=status)
