from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.radio.forms import FORM
from kopis.centre.radio.models import Recording
from kopis.centre.radio_logs import actions, queries
from kopis.centre.radio_logs import forms as own
from kopis.centre.radio_logs.actions.books import centre_key
from kopis.centre.radio_logs.models import Book, Entry, SigningKey
from kopis.centre.web import frame
from kopis.centre.web.editing import form_page, posted
from kopis.centre.web.pages import Request, action, done, download, page
from kopis.centre.web.paging import sheet_of
from kopis.protocols.ars import logbook

frame.menu(frame.Section.RADIO, "radio-logs", gettext_lazy("Logs"), "radio.read_logs", 30)


@page("radio.read_logs")
def books(request: Request) -> HttpResponse:
    context = {
        "sheet": sheet_of(request, Book.objects.within(request.user).order_by("-year", "kind", "subject")),
        "awaiting": queries.awaiting(request.user),
        "own_key": queries.key_of(request.user),
        "keys": queries.keys_around(request.user),
        "centre": logbook.fingerprint(logbook.public_key(centre_key())),
    }
    return render(request, "radio_logs/books.html", context)


@page("radio.read_logs")
def book(request: Request, book_id: int, is_whole: bool = False) -> HttpResponse:
    shown = _book(request, book_id)
    originals = shown.entries.filter(refers_to=None).prefetch_related("followers")
    sheet = originals if is_whole else sheet_of(request, originals.order_by("-number"))
    context = {"book": shown, "sheet": sheet, "is_whole": is_whole, "total": shown.entries.count()}
    return render(request, "radio_logs/book.html", context)


@page("radio.read_logs")
def export(request: Request, book_id: int) -> HttpResponse:
    shown = _book(request, book_id)
    name = f"{shown.kind}-{shown.year}-{shown.pk}.json"
    return download(actions.export(shown, request.user), name, "application/json")


@action("radio.manage")
def purge(request: Request, book_id: int) -> HttpResponse:
    actions.purge(_book(request, book_id), request.user)
    return done()


@frame.panel(
    "radio-logs-write-up", "radio_logs/_write_up.html", "radio.write_logs", slot="recording", is_nested=True
)
def _write_up(request: Request, recording: Recording) -> dict[str, Any]:
    return {}


@page("radio.write_logs", FORM)
def write(request: Request, recording_id: int | None = None) -> HttpResponse:
    heard = Recording.objects.within(request.user)
    recording = get_object_or_404(heard, pk=recording_id) if recording_id else None

    def submit(form: forms.Form) -> str:
        given = dict(form.cleaned_data)
        region, subject = given.pop("region"), given.pop("subject")
        return _url_of(
            actions.write(actions.Message(**given, recording=recording), region, subject, request.user)
        )

    at = recording.started_at if recording else timezone.now()
    form = own.MessageForm(posted(request), request.user, initial={"at": at})
    hint = _("Once saved, an entry can't be changed or removed.")
    return _form(request, form, submit, _("Entry in the operating log"), hint=hint, recording=recording)


@page("radio.write_logs", FORM)
def hand_over(request: Request) -> HttpResponse:
    def submit(form: forms.Form) -> str:
        given = form.cleaned_data | {"receiver": form.cleaned_data["receiver"].user}
        return _url_of(actions.hand_over(**given, by=request.user))

    hint = _("You sign now; the receiver signs under their own login.")
    form = own.HandoverForm(posted(request), request.user)
    return _form(request, form, submit, _("Hand over a radio"), hint=hint, verb=_("Sign"))


@page("radio.write_logs", FORM)
def accept(request: Request, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(queries.entries_for(request.user), pk=entry_id, receiver=request.user)

    def submit(form: forms.Form) -> str:
        return _url_of(actions.accept(entry, by=request.user, **form.cleaned_data))

    form = own.AcceptanceForm(posted(request))
    return _form(request, form, submit, _("Take over a radio"), entry=entry, verb=_("Sign"))


@page("radio.write_logs", FORM)
def correct(request: Request, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(queries.entries_for(request.user), pk=entry_id, refers_to=None)

    def submit(form: forms.Form) -> str:
        return _url_of(actions.correct(entry, by=request.user, **form.cleaned_data))

    form = (own.SignedCorrectionForm if entry.book.is_protocol else own.CorrectionForm)(posted(request))
    hint = _("The correction becomes a new entry. The original stays legible.")
    return _form(request, form, submit, _("Correct an entry"), entry=entry, hint=hint)


@page("radio.write_logs", FORM)
def make_key(request: Request) -> HttpResponse:
    def submit(form: forms.Form) -> str:
        given = form.cleaned_data
        actions.make_key(
            given["name"], given["passphrase"], request.user, old_passphrase=given.get("old", "")
        )
        return reverse("radio-logs")

    key = queries.key_of(request.user)
    form = (own.NextKeyForm if key else own.KeyForm)(posted(request), initial={"name": key and key.name})
    hint = _("Nobody can recover the passphrase. If you forget it, the radio officer revokes the key.")
    return _form(request, form, submit, _("Make a signing key"), hint=hint)


@action("radio.manage")
def revoke_key(request: Request, key_id: int) -> HttpResponse:
    actions.revoke_key(get_object_or_404(SigningKey, pk=key_id), request.user)
    return done()


def _form(request: Request, form: forms.Form, submit: Any, heading: str, **context: object) -> HttpResponse:
    back = reverse("radio-logs")
    return form_page(request, form, submit, "radio_logs/form.html", heading=heading, back=back, **context)


def _book(request: Request, book_id: int) -> Book:
    return get_object_or_404(Book.objects.within(request.user), pk=book_id)


def _url_of(entry: Entry) -> str:
    return reverse("radio-log", args=[entry.book_id])
