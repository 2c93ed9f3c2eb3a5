"""Who may do what, and where. Actions check here; pages and the API only hide what would be refused."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor, System
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import Role, User
from kopis.centre.core.territory import Spot

ADMINS = frozenset({Role.REGIONAL_ADMIN, Role.ADMIN})
SUPERVISORS = ADMINS | {Role.SUPERVISOR}
DISPATCHERS = SUPERVISORS | {Role.DISPATCHER}
ENGINEERS = frozenset({Role.TECHNICIAN, Role.RADIO_OFFICER})
PEOPLE = DISPATCHERS | ENGINEERS | {Role.AUDITOR}


RIGHTS: dict[str, frozenset[Role]] = {}


def declare(right: str, roles: Iterable[Role]) -> None:
    """In the `rights` module of the app that the right concerns."""
    RIGHTS[right] = frozenset(roles)


def may(user: User, right: str, territory: Iterable[Spot] = ()) -> bool:
    return user.is_active and user.role in RIGHTS[right] and all(map(user.reaches, territory))


def require(by: Actor, right: str, territory: Iterable[Spot] = ()) -> None:
    if isinstance(by, System):
        return
    if not may(by, right):
        raise Forbidden(_("Your role does not allow this."))
    if not may(by, right, territory):
        raise Forbidden(_("This is outside your territory."))


declare("account.manage", ADMINS)
declare("parameter.manage", ADMINS)
declare("journal.view", SUPERVISORS | {Role.AUDITOR})
declare("alarm.view", PEOPLE)
declare("alarm.acknowledge", DISPATCHERS | ENGINEERS)
