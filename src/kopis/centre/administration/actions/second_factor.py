"""Codes from an authenticator app (TOTP, RFC 6238), asked for after the password."""

from django.db import transaction
from django.utils.translation import gettext
from django_otp.plugins.otp_totp.models import TOTPDevice

from kopis.centre.administration.parameters import SECOND_FACTOR_OF_ADMINISTRATORS, SECOND_FACTOR_OF_EVERYONE
from kopis.centre.core import accounts, journal, parameters
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import may


def is_required_of(user: User) -> bool:
    as_administrator = may(user, "account.manage") and SECOND_FACTOR_OF_ADMINISTRATORS.get()
    return user.needs_second_factor or as_administrator or SECOND_FACTOR_OF_EVERYONE.get()


@transaction.atomic
def set_required(user: User, is_required: bool, *, by: Actor) -> None:
    """Of this one person, from their next login."""
    accounts.require_charge_of(user, by)
    if user.needs_second_factor != is_required:
        user.needs_second_factor = is_required
        user.save(update_fields=["needs_second_factor"])
        kind = "account.second_factor_required" if is_required else "account.second_factor_optional"
        journal.record(kind, by, user, name=user.username)


@transaction.atomic
def require_of_nobody(*, by: Actor) -> None:
    for user in User.objects.filter(needs_second_factor=True):
        set_required(user, False, by=by)
    parameters.change(
        {SECOND_FACTOR_OF_ADMINISTRATORS.name: None, SECOND_FACTOR_OF_EVERYONE.name: None}, by=by
    )


def is_set_up(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user, confirmed=True))


@transaction.atomic
def offer(user: User, known_id: int | None) -> TOTPDevice:
    """A key that counts once `accepts` has had a code from it.

    A session keeps the one that it was shown, and never sees another's: whoever has only the password
    must not learn the key that its owner is about to confirm.
    """
    offered = TOTPDevice.objects.filter(user=user, confirmed=False)
    if known_id and (device := offered.filter(pk=known_id).first()):
        return device
    offered.delete()
    return TOTPDevice.objects.create(user=user, name="TOTP", confirmed=False)


@transaction.atomic
def accepts(user: User, code: str) -> bool:
    """A code serves once. Each wrong one doubles the time in which none is looked at."""
    device = TOTPDevice.objects.select_for_update().filter(user=user).order_by("-confirmed").first()
    if not (device and device.verify_token("".join(code.split()))):
        return False
    if not device.confirmed:
        device.confirmed = True
        device.save()
        journal.record("account.second_factor_added", user, user, name=user.username)
    return True


@transaction.atomic
def reset(user: User, *, by: Actor) -> None:
    """For a lost phone. If a second factor is required, the next login sets up a new one."""
    accounts.require_charge_of(user, by)
    _remove(user, by)


@transaction.atomic
def give_up(user: User) -> None:
    """For one who has just proved that they know their password."""
    if is_required_of(user):
        raise Refused(gettext("A second factor is required of your account."))
    _remove(user, user)


@transaction.atomic
def unlock(user: User, *, by: Actor) -> None:
    """Ends the wait after wrong codes together with the lock-out."""
    accounts.unlock(user, by=by)
    for device in TOTPDevice.objects.filter(user=user):
        device.throttle_reset()


def _remove(user: User, by: Actor) -> None:
    if is_set_up(user):
        journal.record("account.second_factor_removed", by, user, name=user.username)
    TOTPDevice.objects.filter(user=user).delete()
