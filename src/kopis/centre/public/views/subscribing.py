"""A resident's three pages: asking for a code, entering it, and leaving."""

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.places.home import home
from kopis.centre.residents import actions
from kopis.centre.residents.models import Application, Resident
from kopis.centre.residents.parameters import MAY_SUBSCRIBE
from kopis.centre.web.editing import form_page, posted, refusals_in, render_form
from kopis.centre.web.visitors import told, visitors

_CONSENT = gettext_lazy(
    "I agree that my number or e-mail address and my street are kept, to send me warnings and notices."
    " I can leave at any time."
)


class _ApplicationForm(forms.Form):
    address = forms.CharField(label=gettext_lazy("Mobile number or e-mail address"), max_length=254)
    town = forms.CharField(
        label=gettext_lazy("Town or village"),
        max_length=100,
        help_text=gettext_lazy("For a hamlet, its municipality."),
    )
    house = forms.CharField(label=gettext_lazy("Street and number"), max_length=100, required=False)
    consent = forms.BooleanField(label=_CONSENT)


class _CodeForm(forms.Form):
    code = forms.CharField(
        label=gettext_lazy("Code"),
        max_length=12,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code"}),
    )


@visitors("GET", "POST")
def apply(request: HttpRequest) -> HttpResponse:
    query = _begin(request)

    def submit(form: _ApplicationForm) -> str:
        values, client = form.cleaned_data, request.META.get("REMOTE_ADDR", "")
        application = actions.apply(values["address"], values["town"], values["house"], str(_CONSENT), client)
        return reverse("public-confirm", args=[application.token]) + query

    form = _ApplicationForm(posted(request), initial={"town": own.name if (own := home()) else ""})
    return form_page(
        request,
        form,
        submit,
        "public/form.html",
        heading=_("Get warnings on your phone"),
        verb=_("Send me a code"),
    )


@visitors("GET", "POST")
def confirm(request: HttpRequest, token: str) -> HttpResponse:
    _begin(request)
    application, form = get_object_or_404(Application, token=token), _CodeForm(posted(request))
    if form.is_valid():
        with refusals_in(form):
            actions.confirm(application, form.cleaned_data["code"])
            return told(request, _("You will get warnings and notices."))
    where = ", ".join(filter(None, [application.house, application.place]))
    hint = _("A code is on its way to {address}. You will get what concerns {where}.").format(
        address=application.address, where=where
    )
    return render_form(
        request, "public/form.html", form, heading=_("Enter the code"), hint=hint, verb=_("Subscribe")
    )


@visitors("GET", "POST")
def leave(request: HttpRequest, token: str) -> HttpResponse:
    """It works while subscribing is off too. A mail program posts here by itself (RFC 8058)."""
    resident = get_object_or_404(Resident, token=token)
    if request.method == "POST":
        actions.leave(resident)
        return told(request, _("You will get no more messages."))
    return render(
        request,
        "public/form.html",
        {"heading": _("Get no more warnings and notices?"), "verb": _("Unsubscribe")},
    )


def _begin(request: HttpRequest) -> str:
    """Gives the query that keeps the language."""
    if is_english := "en" in request.GET:
        translation.activate("en")
    if not MAY_SUBSCRIBE.get():
        raise Http404
    return "?en" * is_english
