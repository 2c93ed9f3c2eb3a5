"""The buttons on another account's page."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from kopis.centre.administration.actions import second_factor
from kopis.centre.core import accounts
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.web.pages import Request, action, go_to


@action("account.manage")
def disable(request: Request, user_id: int) -> HttpResponse:
    accounts.disable(_other(request, user_id), by=request.user)
    return _back(request, user_id)


@action("account.manage")
def unlock(request: Request, user_id: int) -> HttpResponse:
    second_factor.unlock(_other(request, user_id), by=request.user)
    return _back(request, user_id)


@action("account.manage")
def reset_password(request: Request, user_id: int) -> HttpResponse:
    password = accounts.made_up_password()
    accounts.change_password(_other(request, user_id), password, by=request.user)
    return render(request, "administration/_secret.html", {"secret": password})


@action("account.manage")
def reset_second_factor(request: Request, user_id: int) -> HttpResponse:
    second_factor.reset(_other(request, user_id), by=request.user)
    return _back(request, user_id)


@action("account.manage")
def require_second_factor(request: Request, user_id: int) -> HttpResponse:
    second_factor.set_required(
        _other(request, user_id), request.POST.get("required") == "yes", by=request.user
    )
    return _back(request, user_id)


@action("account.manage")
def add_token(request: Request, user_id: int) -> HttpResponse:
    user = _other(request, user_id)
    token = accounts.add_token(user.username, user.role, user.territory, by=request.user)
    return render(request, "administration/_secret.html", {"secret": token})


@action("account.manage")
def revoke_tokens(request: Request, user_id: int) -> HttpResponse:
    accounts.revoke_tokens(get_object_or_404(User, pk=user_id), by=request.user)
    return _back(request, user_id)


def _other(request: Request, user_id: int) -> User:
    """One's own account is changed on its own page, which asks for the password first."""
    if user_id == request.user.pk:
        raise Refused(_("Another administrator must do this to your account."))
    return get_object_or_404(User, pk=user_id)


def _back(request: Request, user_id: int) -> HttpResponse:
    messages.success(request, _("Done."))
    return go_to(request, reverse("administration-accounts-row", args=[user_id]))
