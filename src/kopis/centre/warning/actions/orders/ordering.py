"""Giving an order."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.actors import Actor, account_of
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.incidents.models import Incident
from kopis.centre.units.models import Unit
from kopis.centre.warning import bulk, levels, queries
from kopis.centre.warning.actions.orders import (
    approval,
    creating,
    dispatch,
    ending,
    outcome,
    records,
    releasing,
    stopping,
)
from kopis.centre.warning.models import Delivery, Pager, PublicWarning, Purpose
from kopis.centre.warning.planning import audience, busy
from kopis.centre.warning.planning.air import PAGES_AT_ONCE
from kopis.centre.warning.planning.preview import Preview, preview
from kopis.centre.warning.request import LONGEST_PAGE, Request, Selection
from kopis.protocols.jsvv import RESET, STOP, Order

# Without a key, the same request within this time is taken for a double click or a retry.
_REPEAT_WITHIN = timedelta(seconds=20)
_RIGHTS = {Purpose.STOP: "warning.stop", Purpose.SILENT_TEST: "warning.test"}
_State = PublicWarning.State


@transaction.atomic
def send(
    request: Request,
    by: Actor,
    *,
    key: str = "",
    incident: Incident | None = None,
    follows: PublicWarning | None = None,
) -> PublicWarning:
    """Sends the request, or puts it before a second person. Requests with one `key` are sent once.

    `follows` is the warning that this one updates, or the draft that it fulfils.
    """
    has_more = bool(request.panel_text or request.pager_text)
    require(by, right_for(None if has_more else request.main_order()))
    lock(Lock.ORDERS)
    digest = hashlib.sha256(json.dumps(request.stored(), sort_keys=True).encode()).hexdigest()
    if earlier := _same_as_before(key, digest, by, follows):
        return earlier
    planned = preview(request, by)
    warning = PublicWarning(key=key, digest=digest, follows=follows, incident=incident)
    if follows and follows.state == _State.DRAFT:
        approval.hold(follows, "warning.send", by)
        warning.pk, warning.follows, warning.incident = (
            follows.pk,
            follows.follows,
            incident or follows.incident,
        )
    elif follows:
        warning.incident = incident or follows.incident
        if Purpose.of(planned.order) is Purpose.END and follows.released_at:
            theirs = bulk.values(follows.deliveries.all(), "device")
            planned = replace(
                planned, needs_approval=planned.needs_approval and not planned.selected <= theirs
            )
    if incident:
        require(by, "incident.edit", incident.territory)
    if Purpose.of(planned.order) is Purpose.STOP:
        _send_stop(warning, planned, by)
        return warning
    creating.create(warning, planned, by)
    for order in request.orders()[1:]:
        _add_part(warning, order, planned.selected, by)
    if planned.needs_approval and isinstance(by, User):
        approval.ask(warning, by)
        return warning
    if planned.order:
        records.record("warning.ordered", by, warning)
    if planned.pages:
        records.record("warning.paged", by, warning, personal={"text": request.pager_text})
    releasing.release(warning, planned.pages, planned.plan)
    return warning


def right_for(order: Order | None) -> str:
    return _RIGHTS.get(Purpose.of(order), "warning.send")


@transaction.atomic
def draft(
    request: Request, by: Actor, *, region: str = "", incident: Incident | None = None
) -> PublicWarning:
    """Nothing sounds: a person opens the draft on the warning page, completes it and sends it."""
    require(by, "warning.send")
    order = request.main_order()
    warning = PublicWarning.objects.create(
        state=_State.DRAFT,
        purpose=Purpose.of(order),
        words=str(order or ""),
        request=request.stored(),
        region=region or by.home_region,
        author=account_of(by),
        incident=incident,
    )
    records.record("warning.drafted", by, warning)
    return warning


@transaction.atomic
def stop(warning: PublicWarning, by: Actor, *, reset: bool = False) -> PublicWarning | None:
    """Silences those of the warning's devices that `by` reaches. One that has not left is just withdrawn."""
    require(by, "warning.stop")
    records.lock_orders(warning)
    if not warning.released_at:
        approval.withdraw(warning, by)
        return None
    if not warning.order or warning.has_no_devices:
        approval.hold(warning, "warning.stop", by)
        stopping.mark_stopped(warning, by)
        return None
    devices, meant = devices_of(warning, by), stopping.meant_with(warning)
    if not devices:
        raise Forbidden(_("This is outside your territory."))
    loads = busy.loads_of(devices & busy.not_stopped(apart_from=meant))
    spared = stopping.busy_with_others(loads, meant)
    for each in {load.warning for key in spared for load in loads[key]} & meant:
        dispatch.take_back(each, spared, Delivery.Reason.STOPPED)
        outcome.settle(each)
    request = Request(order=str(RESET if reset else STOP), devices=sorted(devices - spared))
    order = send(request, by, follows=warning) if request.devices else None
    for piece in (*warning.parts.all(), warning):
        piece.refresh_from_db(fields=["state"])
        if piece.state not in PublicWarning.UNDER_STOP:
            stopping.stop_if_whole(piece, devices, by)
    return order


@transaction.atomic
def stop_without_devices(selection: Selection, by: Actor) -> list[PublicWarning]:
    """A STOP for an area is also for what goes only to phones and loudspeakers there. That stops whole."""
    require(by, "warning.stop")
    for warning in (found := audience.without_devices_in(selection, by)):
        stop(warning, by)
    return found


@transaction.atomic
def call_off(warning: PublicWarning) -> None:
    """What has not left yet never will. No device is silenced: it may be sounding for another order."""
    records.lock_orders(warning)
    stopping.call_off(warning)


@transaction.atomic
def end(warning: PublicWarning, by: User) -> PublicWarning:
    """Sends "end of warning" where it is still in force. The warning's approval stands for its end too."""
    require(by, "warning.send")
    records.lock_orders(warning)
    if not warning.is_public or not warning.released_at:
        raise Refused(_("Only a warning that has been sent can be ended."))
    approval.hold(warning, "warning.send", by)
    if warning.has_no_devices:
        ending.end_without_devices(warning, by)
        return warning
    ends = warning.followers.filter(purpose=Purpose.END, state__in=[_State.SENDING, _State.SENT])
    if warning.ended_at and (earlier := ends.last()):
        return earlier
    deliveries = warning.deliveries.all() if warning.ended_at else warning.deliveries.filter(ended_at=None)
    devices = sorted(bulk.values(deliveries, "device"))
    return send(
        Request(preset="end-of-warning", devices=devices, wait_for_blocking=True), by, follows=warning
    )


@transaction.atomic
def resend(warning: PublicWarning, by: User) -> int:
    """Orders it and its parts again where they failed, as soon as that would not be ignored as a repeat."""
    require(by, right_for(warning.order))
    records.lock_orders(warning)
    if not warning.can_be_sent_again:
        raise Refused(_("Only an order that was sent, and neither stopped nor ended, can be sent again."))
    failures = queries.failures(warning).filter(device__in=levels.devices_of(by).values("pk"))
    count = 0
    for piece in (warning, *warning.parts.all()):
        devices = bulk.values(failures.filter(warning=piece), "device")
        if piece.purpose == Purpose.STOP:  # it is not for what has been ordered since
            devices -= {
                key for key, own in busy.loads_of(devices).items() if not all(x.is_stopped for x in own)
            }
        if devices and piece.can_be_sent_again:
            _send_again(piece, devices, by)
            count += len(devices)
    if not count:
        raise Refused(_("No device has failed."))
    return count


def call_out_sirens(unit: Unit, by: Actor, incident: Incident | None = None) -> PublicWarning:
    """The fire alarm on the unit's own sirens."""
    if not (devices := list(unit.sirens.values_list("pk", flat=True))):
        raise Refused(_("{unit} has no siren in the register.").format(unit=unit))
    return send(Request(preset="fire-alarm", devices=devices), by, incident=incident)


def page(pagers: Iterable[Pager], text: str, by: Actor, incident: Incident | None = None) -> PublicWarning:
    """A text that is too long is cut: a call-out must not fail for it."""
    request = Request(pagers=[pager.pk for pager in pagers], pager_text=text.replace("\0", "")[:LONGEST_PAGE])
    return send(request, by, incident=incident)


def _send_stop(stop: PublicWarning, planned: Preview, by: Actor) -> None:
    """Devices where another order may be waiting get RESET: a few by themselves first, or else all do."""
    devices = planned.selected
    loads = busy.loads_of(devices)
    with_queues = stopping.with_queues(loads) if planned.order == STOP else set()
    if with_queues == devices or len(with_queues) > PAGES_AT_ONCE:
        planned, with_queues = replace(planned, order=RESET), set()  # the two are planned alike
    stop.released_at = timezone.now()
    creating.create(stop, planned, by)
    records.record("warning.ordered", by, stop)
    meant = stopping.meant_with(stop.follows) if stop.follows else set()
    stopping.overtake(stop, devices, loads, meant, by)
    outcome.take_over_failures(stop)
    if with_queues and (part := _add_part(stop, RESET, with_queues, by)):
        releasing.release(part)
    releasing.release(stop, planned.pages, planned.plan)


def _send_again(warning: PublicWarning, devices: set[int], by: User) -> None:
    failures = dispatch.at(warning, devices)
    # One that did not answer is worth a try at once: most likely it never heard the order.
    failures.filter(state__in=[Delivery.State.NO_ANSWER, Delivery.State.IGNORED]).update(sent_at=None)
    failures.filter(sent_at=None).update(stopped_by=None)
    failures.update(state=Delivery.State.QUEUED, reason="", words="", in_part=False, settled_at=None)
    records.record("warning.resent", by, warning, sirens=len(devices))
    if not warning.part_of_id:
        stopping.make_way(warning, devices)
    dispatch.queue(warning, devices, wait=True)


def devices_of(warning: PublicWarning, by: Actor) -> set[int]:
    return bulk.values(levels.devices_of(by).filter(deliveries__warning=warning), "id")


def _same_as_before(key: str, digest: str, by: Actor, follows: PublicWarning | None) -> PublicWarning | None:
    own = PublicWarning.objects.filter(author=account_of(by)).order_by("-id")
    if key and (earlier := own.filter(key=key).first()):
        if earlier.digest != digest:
            raise Refused(_("This key was used for another request."))
        return earlier
    is_recent = Q(state=_State.SENT, released_at__gt=timezone.now() - _REPEAT_WITHIN) & ~Q(
        purpose=Purpose.STOP
    )
    is_open = Q(state__in=[_State.AWAITING_APPROVAL, _State.SENDING])
    alike = own.filter(is_recent | is_open, digest=digest, ended_at=None)
    # The same words about another warning are another order.
    earlier = alike.filter(Q(follows=follows) | Q(pk=follows.pk) if follows else Q()).first()
    if earlier and earlier.released_at:
        # Orders on either side of a STOP or an end are not repeats of each other.
        since = PublicWarning.objects.filter(released_at__gt=earlier.released_at, part_of=None)
        if earlier.purpose not in (Purpose.STOP, Purpose.END):
            since = since.filter(purpose__in=[Purpose.STOP, Purpose.END])
        if since.exclude(purpose=Purpose.STOP, author=None).exists():
            return None
    return earlier


def _add_part(warning: PublicWarning, order: Order, devices: set[int], by: Actor) -> PublicWarning | None:
    """The main order is not held up for want of a device that can do the part."""
    words = {"panel_text": order.text} if order.text else {"order": str(order)}
    try:
        planned = preview(Request.model_validate({**words, "devices": sorted(devices)}), by)
    except Refused:
        return None
    creating.create(part := PublicWarning(part_of=warning, incident=warning.incident), planned, by)
    return part
