"""The second person."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import alarms
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.warning import levels
from kopis.centre.warning.actions.orders import records, releasing
from kopis.centre.warning.models import Delivery, Device, PublicWarning
from kopis.centre.warning.parameters import APPROVAL_MINUTES
from kopis.centre.warning.planning.choice import pager_addresses
from kopis.centre.warning.planning.plan import pager_batches
from kopis.centre.warning.request import Request

_AWAITED = "warning.awaits_approval"
_SHORTEST_REASON, LONGEST_REASON = 5, 500
_State = PublicWarning.State


def ask(warning: PublicWarning, by: User) -> None:
    records.record("warning.requested", by, warning)
    facts = {"order": warning.words, "sirens": warning.sirens, "name": by.username}
    alarms.begin(_AWAITED, warning.pk, region=warning.region, **facts)
    _lapsed.start(warning.pk, 60 * APPROVAL_MINUTES.get(warning.region))


@transaction.atomic
def approve(warning: PublicWarning, by: User) -> None:
    """Approving twice sends once."""
    hold(warning, "warning.approve", by)
    if by == warning.author:
        raise Forbidden(_("A second person must approve this warning."))
    if _is_still_awaited(warning):
        warning.approved_by = by
        records.record("warning.approved", by, warning)
        _release(warning)


@transaction.atomic
def override(warning: PublicWarning, reason: str, by: User) -> None:
    """For someone who is alone."""
    hold(warning, "warning.send", by)
    reason = " ".join(reason.replace("\0", "").split())
    if not _SHORTEST_REASON <= len(reason) <= LONGEST_REASON:
        message = _("Say why no second person can approve it, in {least} to {most} characters.")
        raise Refused(message.format(least=_SHORTEST_REASON, most=LONGEST_REASON))
    if _is_still_awaited(warning):
        warning.override_reason = reason
        facts = {"order": warning.words, "name": by.username, "reason": reason}
        alarms.notify("warning.overridden", warning.pk, region=warning.region, **facts)
        records.record("warning.overridden", by, warning, **facts)
        _release(warning)


@transaction.atomic
def withdraw(warning: PublicWarning, by: Actor) -> None:
    """Rejects a warning that awaits approval, or throws a draft away."""
    hold(warning, "warning.send", by)
    if warning.released_at:
        raise Refused(_("This warning is already on its way. Use STOP."))
    if warning.state in (_State.DRAFT, _State.AWAITING_APPROVAL):
        _give_up(warning, _State.WITHDRAWN)
        records.record("warning.withdrawn", by, warning)


def hold(warning: PublicWarning, right: str, by: Actor) -> None:
    """Takes the lock, and requires the right over every device of the warning."""
    require(by, right, [] if warning.sirens else warning.territory)
    records.lock_orders(warning)
    levels.require_reach(by, Device.objects.filter(deliveries__warning=warning))


def _is_still_awaited(warning: PublicWarning) -> bool:
    if warning.part_of or (warning.state != _State.AWAITING_APPROVAL and not warning.released_at):
        raise Refused(
            _("This warning does not await approval: it is {state}.").format(
                state=warning.get_state_display()
            )
        )
    return not warning.released_at


def _release(warning: PublicWarning) -> None:
    warning.save(update_fields=["approved_by", "override_reason"])
    _lapsed.cancel(warning.pk)
    alarms.clear(_AWAITED, warning.pk)
    request = Request.model_validate(warning.request)
    pages = pager_batches(request.pager_text, pager_addresses(request, CENTRE, forgiving=True))
    releasing.release(warning, pages)


def _give_up(warning: PublicWarning, state: PublicWarning.State) -> None:
    alarms.clear(_AWAITED, warning.pk)
    for piece in (warning, *warning.parts.all()):
        piece.deliveries.update(state=Delivery.State.CANCELLED)
        records.move(piece, state)


@deadlines.timer("warning.lapsed", Lane.WARNING)
def _lapsed(key: int) -> None:
    lock(Lock.ORDERS)
    if warning := PublicWarning.objects.filter(pk=key, state=_State.AWAITING_APPROVAL).first():
        _give_up(warning, _State.NOT_SENT)
        records.alarm("warning.lapsed", warning, warning.region)
