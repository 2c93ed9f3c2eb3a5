"""Logins in the journal. A name that is no account's is not kept: it may be a password in the wrong field."""

from axes.signals import user_locked_out
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.dispatch import receiver

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import User


@receiver(user_logged_in)
def _logged_in(user: User, **_: object) -> None:
    journal.record("account.logged_in", user, user)


@receiver(user_logged_out)
def _logged_out(user: User | None, **_: object) -> None:
    if user:
        journal.record("account.logged_out", user, user)


@receiver(user_login_failed)
def _login_failed(credentials: dict[str, str], **_: object) -> None:
    if user := User.objects.filter(username=credentials.get("username")).first():
        journal.record("account.login_failed", CENTRE, user, name=user.username)


@receiver(user_locked_out)
def _locked_out(username: str | None, **_: object) -> None:
    if user := User.objects.filter(username=username).first():
        alarms.notify("account.locked_out", user.pk, region=user.home_region, name=user.username)
