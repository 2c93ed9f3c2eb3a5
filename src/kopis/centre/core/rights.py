"""Who may do what, and where. Actions check here; pages and the API only hide what would be refused."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor, System
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import Role, User
from kopis.centre.core.territory import Spot

_ADMINS = frozenset({Role.REGIONAL_ADMIN, Role.ADMIN})
_SUPERVISORS = _ADMINS | {Role.SUPERVISOR}
_DISPATCHERS = _SUPERVISORS | {Role.DISPATCHER}
_ENGINEERS = frozenset({Role.TECHNICIAN, Role.RADIO_OFFICER})
PEOPLE = _DISPATCHERS | _ENGINEERS | {Role.AUDITOR}

RIGHTS: dict[str, frozenset[Role]] = {
    "console.use": PEOPLE,
    "drill.play": PEOPLE,
    "places.view": PEOPLE,
    "places.manage": frozenset({Role.ADMIN}),
    "import.use": _ADMINS | _ENGINEERS,
    "coverage.view": _SUPERVISORS | {Role.TECHNICIAN, Role.AUDITOR},
    "approval.view": _SUPERVISORS | {Role.TECHNICIAN, Role.AUDITOR},
    "approval.manage": _ADMINS | {Role.TECHNICIAN},
    "approval.certify": frozenset({Role.ADMIN}),
    "account.manage": _ADMINS,
    "parameter.manage": _ADMINS,
    "statistics.view": _SUPERVISORS | {Role.AUDITOR},
    "journal.view": _SUPERVISORS | {Role.AUDITOR},
    "metrics.view": frozenset({Role.MONITOR, Role.ADMIN}),
    "alarm.view": PEOPLE,
    "alarm.acknowledge": _DISPATCHERS | _ENGINEERS,
    "desk.work": _DISPATCHERS,
    "incident.view": _DISPATCHERS | {Role.AUDITOR},
    "incident.edit": _DISPATCHERS,
    "unit.manage": _ADMINS | {Role.RADIO_OFFICER},
    "unit.call_out": _DISPATCHERS,
    "desk.view": _SUPERVISORS | {Role.TELEPHONY},
    "call.report": frozenset({Role.TELEPHONY}),
    "aml.submit": frozenset({Role.AML}),
    "blacklist.mark": _DISPATCHERS,
    "blacklist.refuse": _SUPERVISORS,
    "lists.manage": _ADMINS,
    "sms.chat": _DISPATCHERS,
    "sms.view_all": _SUPERVISORS | {Role.AUDITOR},
    "railway.submit": frozenset({Role.RAILWAY}),
    "cap.submit": _SUPERVISORS | {Role.CAP},
    "cap.view": PEOPLE | {Role.CAP},
    "cap.acknowledge": _DISPATCHERS,
    "radio.view": PEOPLE,
    "radio.operate": _DISPATCHERS,
    "radio.call": _DISPATCHERS | _ENGINEERS,
    "radio.write_logs": _DISPATCHERS | _ENGINEERS,
    "radio.read_logs": PEOPLE,
    "radio.listen": _DISPATCHERS | {Role.RADIO_OFFICER, Role.AUDITOR},
    "radio.view_records": _SUPERVISORS | {Role.RADIO_OFFICER, Role.AUDITOR},
    "radio.manage": _ADMINS | {Role.RADIO_OFFICER},
    "siren.manage": _ADMINS | {Role.TECHNICIAN},
    "siren.keys": _ADMINS,
    "warning.manage": _ADMINS,
    "warning.test": _DISPATCHERS | {Role.TECHNICIAN},
    "warning.view": _DISPATCHERS | {Role.TECHNICIAN, Role.AUDITOR},
    "warning.send": _DISPATCHERS,
    "warning.approve": _SUPERVISORS,
    "warning.stop": _DISPATCHERS | {Role.TECHNICIAN},
}


def may(user: User, right: str, territory: Iterable[Spot] = ()) -> bool:
    return user.is_active and user.role in RIGHTS[right] and all(map(user.reaches, territory))


def require(by: Actor, right: str, territory: Iterable[Spot] = ()) -> None:
    if isinstance(by, System):
        return
    if not may(by, right):
        raise Forbidden(_("Your role does not allow this."))
    if not may(by, right, territory):
        raise Forbidden(_("This is outside your territory."))
