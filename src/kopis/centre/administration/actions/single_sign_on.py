"""An account follows what the provider of identity says of its person, at each login."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.config import EVERYWHERE, Oidc, is_territory
from kopis.centre.core import accounts, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import PEOPLE


def admit(claims: Mapping[str, Any], provider: Oidc) -> User:
    """`claims` have been verified. The issuer and the subject say who it is: a name can be given anew."""
    subject, groups = f"{provider.issuer} {claims['sub']}", _values(claims, provider.groups_claim)
    role = next((role for group, role in provider.roles.items() if group in groups), None)
    codes = {code for group in groups for code in provider.territories.get(group, ())}
    codes |= set(filter(is_territory, _values(claims, provider.territory_claim or "")))
    known = User.objects.filter(subject=subject).first()
    if not (role and codes):
        if known:
            accounts.end_sessions(known, by=CENTRE)
        raise Refused(_("{name} gives you no role or no territory in Kopis.").format(name=provider.name))
    territory = [] if EVERYWHERE in codes else sorted(codes)
    with transaction.atomic():
        user = known or _first_login(subject, _values(claims, provider.name_claim), role, territory, provider)
        if not user.is_active:
            raise Refused(_("Your account is disabled."))
        accounts.change_access(user, role, territory, by=CENTRE)
    return user


def _first_login(subject: str, names: list[str], role: str, territory: list[str], provider: Oidc) -> User:
    if len(names) != 1:
        raise Refused(_("{name} has not said what your user name is.").format(name=provider.name))
    user = User.objects.filter(username__iexact=User.normalize_username(names[0])).first()
    if user and not (provider.adopts_accounts and user.role in PEOPLE and not user.subject):
        raise Refused(_("The account {name} already exists.").format(name=user.username))
    user = user or accounts.add_user(names[0], role, territory, by=CENTRE)
    user.subject = subject
    user.save(update_fields=["subject"])
    journal.record("account.linked", CENTRE, user, name=user.username, provider=provider.name)
    return user


def _values(claims: Mapping[str, Any], name: str) -> list[str]:
    """A claim's own name may hold dots. Otherwise they lead into it, as in `realm_access.roles`."""
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, Mapping) else None
    return [str(one) for one in (found if isinstance(found, list) else [found]) if isinstance(one, str | int)]
