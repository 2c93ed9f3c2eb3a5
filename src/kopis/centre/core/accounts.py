"""Actions on accounts and their API tokens."""

import hashlib
import secrets
from collections.abc import Iterable

from axes.utils import reset as forget_failed_logins
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils.crypto import get_random_string
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor, System
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import Role, Token, User
from kopis.centre.core.rights import PEOPLE, require
from kopis.geo.gazetteer import REGIONS


@transaction.atomic
def add_user(
    name: str, role: str, territory: Iterable[str] = (), password: str | None = None, *, by: Actor
) -> User:
    """Without a password the account serves tokens only."""
    user = User(username=User.normalize_username(name), role=role, territory=_checked(territory))
    require_charge_of(user, by)
    if User.objects.filter(username__iexact=user.username).exists():
        raise Refused(_("The account {name} already exists.").format(name=name))
    _set_password(user, password)
    try:
        UnicodeUsernameValidator()(user.username)
        user.full_clean()
    except ValidationError as error:
        raise Refused(" ".join(error.messages)) from None
    user.save()
    journal.record("account.added", by, user, name=user.username, role=role, territory=user.territory)
    return user


@transaction.atomic
def change_password(user: User, password: str, *, by: Actor) -> None:
    require_charge_of(user, by)
    _set_password(user, password)
    user.save(update_fields=["password"])
    journal.record("account.password_changed", by, user, name=user.username)


@transaction.atomic
def change_own_password(user: User, password: str) -> None:
    """For one who has just proved that they know the old one."""
    _set_password(user, password)
    user.save(update_fields=["password"])
    journal.record("account.password_changed", user, user, name=user.username)


@transaction.atomic
def set_languages(user: User, codes: Iterable[str], *, by: Actor) -> None:
    """Those in which the user can help a colleague (SMS 112, 4.3.2.5). Everyone may set their own."""
    if by != user:
        require_charge_of(user, by)
    if (languages := sorted(set(codes))) != user.languages:
        user.languages = languages
        user.save(update_fields=["languages"])
        journal.record("account.languages_set", by, user, name=user.username, languages=languages)


@transaction.atomic
def change_access(user: User, role: str, territory: Iterable[str], *, by: Actor) -> None:
    """It holds from the account's next request, by session or by token."""
    user.refresh_from_db()
    require_charge_of(user, by)
    wanted = User(role=role, territory=_checked(territory))
    if (wanted.role, wanted.territory) == (user.role, user.territory):
        return
    _require_another(user, by)
    require_charge_of(wanted, by)
    if role not in Role.values or (role in PEOPLE) != (user.role in PEOPLE):
        raise Refused(_("A person's account can't become a machine's, nor the other way round."))
    user.role, user.territory = wanted.role, wanted.territory
    user.save(update_fields=["role", "territory"])
    journal.record("account.changed", by, user, name=user.username, role=role, territory=user.territory)


@transaction.atomic
def disable(user: User, *, by: Actor) -> None:
    """Accounts are never deleted: the journal names them."""
    require_charge_of(user, by)
    _require_another(user, by)
    user.is_active = False
    user.save(update_fields=["is_active"])
    journal.record("account.disabled", by, user, name=user.username)


@transaction.atomic
def unlock(user: User, *, by: Actor) -> None:
    """Ends a lock-out, and enables a disabled account."""
    require_charge_of(user, by)
    forget_failed_logins(username=user.username)
    if not user.is_active:
        end_sessions(user, by=by)
    user.is_active = True
    user.save(update_fields=["is_active"])
    journal.record("account.unlocked", by, user, name=user.username)


@transaction.atomic
def end_sessions(user: User, *, by: Actor) -> None:
    require_charge_of(user, by)
    User.objects.filter(pk=user.pk).update(sessions_ended=F("sessions_ended") + 1)
    user.refresh_from_db(fields=["sessions_ended"])


@transaction.atomic
def add_token(name: str, role: str, territory: Iterable[str] = (), *, by: Actor) -> str:
    """A token acts as the account of its name, which is made if need be. It can't be read again."""
    codes = _checked(territory)
    user = User.objects.filter(username=name).first() or add_user(name, role, codes, by=by)
    require_charge_of(user, by)
    if (user.role, user.territory) != (role, codes):
        raise Refused(
            _("The account {name} has another role or territory; choose another name.").format(name=name)
        )
    token = f"kopis_{secrets.token_urlsafe(32)}"
    Token.objects.create(user=user, digest=_digest(token))
    journal.record("account.token_added", by, user, name=name)
    return token


@transaction.atomic
def revoke_tokens(user: User, *, by: Actor) -> int:
    require_charge_of(user, by)
    count = user.tokens.all().delete()[0]
    journal.record("account.tokens_revoked", by, user, name=user.username)
    return count


def is_in_charge_of(user: User, by: User) -> bool:
    """Nobody hands out more than they have."""
    beyond = by.territory and not (user.territory and set(user.territory) <= set(by.territory))
    return not (beyond or (user.role == Role.ADMIN and by.role != Role.ADMIN))


def require_charge_of(user: User, by: Actor) -> None:
    require(by, "account.manage")
    if not isinstance(by, System) and not is_in_charge_of(user, by):
        raise Forbidden(_("This is outside your territory."))


def made_up_password() -> str:
    """About 79 bits, without letters that look alike."""
    return "-".join(get_random_string(4, "abcdefghjkmnpqrstuvwxyz23456789") for _group in range(4))


def named(name: str) -> User:
    if user := User.objects.filter(username=name).first():
        return user
    raise Refused(_("There is no account {name}.").format(name=name))


# Every request of the API asks, and the ORM would take longer to build this than the database to answer.
_HOLDER = "SELECT u.* FROM core_user u JOIN core_token t ON t.user_id = u.id WHERE digest = %s AND is_active"


def holder_of(token: str) -> User | None:
    return next(iter(User.objects.raw(_HOLDER, [_digest(token)])), None)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _checked(territory: Iterable[str]) -> list[str]:
    codes = sorted({code.strip().upper() for code in territory})
    for code in codes:
        if code not in REGIONS and not (len(code) == 6 and code.isdecimal()):
            message = _("{code} is neither a region (such as CZ063) nor a municipality (such as 586846).")
            raise Refused(message.format(code=code))
    return codes


def _set_password(user: User, password: str | None) -> None:
    if password is not None:
        if user.role not in PEOPLE:
            raise Refused(_("A machine's account has tokens, not a password."))
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise Refused(" ".join(error.messages)) from None
    user.set_password(password)


def _require_another(user: User, by: Actor) -> None:
    """So the last administrator can't leave the centre without one."""
    if user == by:
        raise Refused(_("Another administrator must do this to your account."))
