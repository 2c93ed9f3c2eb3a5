"""Everyone's own account. A change of the password or the second factor asks for the present password."""

from typing import Any

from django import forms
from django.contrib import auth, messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from kopis.centre.administration.actions import second_factor
from kopis.centre.administration.lists.accounts import languages_field
from kopis.centre.administration.views.login import CodeForm, key_offer
from kopis.centre.core import accounts
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, form_page, posted, refusals_in, render_form
from kopis.centre.web.pages import Request, page


def _password_field(label: Any, autocomplete: str) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget)


class _ProofForm(forms.Form):
    present = _password_field(_("Present password"), "current-password")

    def __init__(self, request: Request) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request

    def clean_present(self) -> None:
        """As a login, so that guesses at an unattended desk are limited and journalled too."""
        name, password = self.request.user.username, self.cleaned_data["present"]
        if not auth.authenticate(self.request, username=name, password=password):
            raise forms.ValidationError(_("This is not your password."))


class _PasswordForm(_ProofForm):
    new = _password_field(_("New password"), "new-password")
    again = _password_field(_("New password again"), "new-password")

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("new"):
            raise forms.ValidationError(_("The two passwords differ."))


class _SetUpForm(_ProofForm, CodeForm):
    pass


@frame.panel("administration-own-account", "administration/_own_account.html", "console.use", slot="account")
def _links(request: Request) -> dict[str, Any]:
    return {}


@page("console.use", WITH_POST)
def password(request: Request) -> HttpResponse:
    form = _PasswordForm(request)
    if form.is_valid():
        with refusals_in(form, "new"):
            accounts.change_own_password(request.user, form.cleaned_data["new"])
            auth.update_session_auth_hash(request, request.user)
            messages.success(request, _("Your password is changed, and your other sessions have ended."))
            return redirect("/")
    return render_form(request, "administration/own_password.html", form)


@page("console.use", WITH_POST)
def own_second_factor(request: Request) -> HttpResponse:
    user, offer = request.user, key_offer(request, request.user)
    form = _SetUpForm(request) if offer else _ProofForm(request)
    if form.proves(user) if isinstance(form, _SetUpForm) else form.is_valid():
        if not offer:
            second_factor.give_up(user)
        messages.success(request, _("The second factor is on.") if offer else _("The second factor is off."))
        return redirect("/")
    is_required = second_factor.is_required_of(user)
    return render_form(
        request, "administration/own_second_factor.html", form, offer=offer, is_required=is_required
    )


@page("desk.work", WITH_POST)
def own_languages(request: Request) -> HttpResponse:
    def submit(form: forms.Form) -> str:
        accounts.set_languages(request.user, form.cleaned_data["languages"], by=request.user)
        return "/"

    form = forms.Form(posted(request), initial={"languages": request.user.languages})
    form.fields["languages"] = languages_field()
    return form_page(request, form, submit, heading=_("Languages that I speak"), back="/")
