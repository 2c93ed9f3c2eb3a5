"""Giving an order."""

import hashlib
import json
from collections.abc import Iterable, Set
from dataclasses import replace
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, Unit
from kopis.centre.warning import bulk, levels
from kopis.centre.warning.actions.orders import approval, dispatch, records, stopping
from kopis.centre.warning.models import Delivery, Kind, Pager, PublicWarning, Purpose
from kopis.centre.warning.planning.preview import Preview, preview
from kopis.centre.warning.request import LONGEST_PAGE, Request
from kopis.protocols.jsvv import RESET, STOP, Order

# Without a key, the same request within this time is taken for a double click or a retry.
_REPEAT_WITHIN = timedelta(seconds=20)
_RIGHTS = {Purpose.STOP: "warning.stop", Purpose.SILENT_TEST: "warning.test"}
_State = PublicWarning.State


@transaction.atomic
def send(
    request: Request,
    by: User | None,
    *,
    key: str = "",
    incident: Incident | None = None,
    follows: PublicWarning | None = None,
) -> PublicWarning:
    """Sends the request, or puts it before a second person. Requests with one `key` are sent once.

    `follows` is the warning that this one updates, or the draft that it fulfils.
    `by=None` is the centre itself, which needs no approval.
    """
    has_more = bool(request.panel_text or request.pager_text)
    require(by, right_for(None if has_more else request.main_order()))
    records.take_turn()
    digest = hashlib.sha256(json.dumps(request.stored(), sort_keys=True).encode()).hexdigest()
    if earlier := _same_as_before(key, digest, by):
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
    _create(warning, planned, by)
    if request.panel_text and planned.order != request.text_order():
        _add_panel_text(warning, planned, by)
    if planned.needs_approval and by:
        approval.ask(warning, by)
        return warning
    if planned.order:
        records.record("warning.ordered", by, warning)
    if planned.pages:
        records.record("warning.paged", by, warning, personal={"text": request.pager_text})
    if warning.purpose == Purpose.STOP:
        stopping.overtake(warning, planned.selected, by)
    dispatch.release(warning, planned.pages, planned.plan)
    return warning


def right_for(order: Order | None) -> str:
    return _RIGHTS.get(Purpose.of(order), "warning.send")


@transaction.atomic
def draft(
    request: Request, by: User | None, *, region: str = "", incident: Incident | None = None
) -> PublicWarning:
    """Nothing sounds: a person opens the draft on the warning page, completes it and sends it."""
    require(by, "warning.send")
    order = request.main_order()
    warning = PublicWarning.objects.create(
        state=_State.DRAFT,
        purpose=Purpose.of(order),
        words=str(order or ""),
        request=request.stored(),
        region=region or (by.home_region if by else ""),
        author=by,
        incident=incident,
    )
    records.record("warning.drafted", by, warning)
    return warning


@transaction.atomic
def stop(warning: PublicWarning, by: User | None, *, reset: bool = False) -> PublicWarning | None:
    """Silences those of the warning's devices that `by` reaches. One that has not left is just withdrawn."""
    require(by, "warning.stop")
    records.take_turn(warning)
    if not warning.released_at:
        approval.withdraw(warning, by)
        return None
    if not warning.order:
        approval.hold(warning, "warning.stop", by)
        stopping.mark_stopped(warning, by)
        return None
    request = Request(order=str(RESET if reset else STOP), devices=_devices_of(warning, by))
    stop = send(request, by, follows=warning)
    for part in warning.parts.all():  # after a mere STOP, a panel would go on to the text in its queue
        if not reset and (panels := _devices_of(part, by)):
            send(Request(order=str(RESET), devices=panels), by, follows=part)
    return stop


@transaction.atomic
def end(warning: PublicWarning, by: User) -> PublicWarning:
    """Sends "end of warning" to the same devices. The warning's approval stands for its end too."""
    require(by, "warning.send")
    records.take_turn(warning)
    if not warning.is_public or not warning.released_at:
        raise Refused(_("Only a warning that has been sent can be ended."))
    approval.hold(warning, "warning.send", by)
    devices = _devices_of(warning, by)
    ends = warning.followers.filter(purpose=Purpose.END, state__in=[_State.SENDING, _State.SENT])
    if earlier := ends.first():
        return earlier
    stopping.cancel_for(warning, set(devices))
    ending = send(
        Request(preset="end-of-warning", devices=devices, wait_for_blocking=True), by, follows=warning
    )
    dispatch.settle(warning)
    return ending


@transaction.atomic
def resend(warning: PublicWarning, by: User) -> int:
    """Orders it again where it failed; where it would be ignored as a repeat, as soon as it would not."""
    require(by, right_for(warning.order))
    records.take_turn(warning)
    if not warning.released_at or warning.state == _State.STOPPED or warning.ended_at:
        raise Refused(_("Only an order that was sent, and neither stopped nor ended, can be sent again."))
    failures = warning.deliveries.filter(state__in=Delivery.FAILURES, device__in=levels.devices_of(by))
    if not (devices := bulk.values(failures, "device")):
        raise Refused(_("No device has failed."))
    # One that did not answer is worth a try at once: most likely it never heard the order.
    failures.exclude(state=Delivery.State.FAILED).update(sent_at=None)
    failures.update(state=Delivery.State.QUEUED, settled_at=None)
    records.record("warning.resent", by, warning, sirens=len(devices))
    dispatch.queue(warning, devices, wait=True)
    return len(devices)


def call_out_sirens(unit: Unit, by: User | None, incident: Incident | None = None) -> PublicWarning:
    """The fire alarm on the unit's own sirens."""
    if not (devices := list(unit.sirens.values_list("pk", flat=True))):
        raise Refused(_("{unit} has no siren in the register.").format(unit=unit))
    return send(Request(preset="fire-alarm", devices=devices), by, incident=incident)


def page(
    pagers: Iterable[Pager], text: str, by: User | None, incident: Incident | None = None
) -> PublicWarning:
    """A text that is too long is cut: a call-out must not fail for it."""
    request = Request(pagers=[pager.pk for pager in pagers], pager_text=text.replace("\0", "")[:LONGEST_PAGE])
    return send(request, by, incident=incident)


def _devices_of(warning: PublicWarning, by: User | None) -> list[int]:
    return sorted(bulk.values(levels.devices_of(by).filter(deliveries__warning=warning), "id"))


def _same_as_before(key: str, digest: str, by: User | None) -> PublicWarning | None:
    own = PublicWarning.objects.filter(author=by).order_by("-id")
    if key and (earlier := own.filter(key=key).first()):
        if earlier.digest != digest:
            raise Refused(_("This key was used for another request."))
        return earlier
    is_recent = Q(state=_State.SENT, released_at__gt=timezone.now() - _REPEAT_WITHIN) & ~Q(
        purpose=Purpose.STOP
    )
    is_open = Q(state__in=[_State.AWAITING_APPROVAL, _State.SENDING])
    earlier = own.filter(is_recent | is_open, digest=digest, ended_at=None).first()
    if earlier and earlier.released_at:
        # A STOP and an order on either side of it are not repeats of each other.
        since = PublicWarning.objects.filter(released_at__gt=earlier.released_at)
        if (since if earlier.purpose == Purpose.STOP else since.filter(purpose=Purpose.STOP)).exists():
            return None
    return earlier


def _create(warning: PublicWarning, planned: Preview, by: User | None) -> None:
    municipalities = {device.municipality for device in planned.choice.devices}
    warning.state, warning.purpose = _State.AWAITING_APPROVAL, Purpose.of(planned.order)
    warning.words, warning.request = str(planned.order or ""), planned.request.stored()
    warning.regions, warning.sirens, warning.air_time = planned.regions, planned.sirens, planned.air_time
    warning.region = planned.regions[0] if len(planned.regions) == 1 else ""
    warning.municipality = municipalities.pop() if len(municipalities) == 1 else ""
    if by:
        operator = levels.operator_for(by)
        warning.author, warning.centre, warning.operator = by, operator.centre, operator.number
    warning.save()
    _add_deliveries(warning, planned.selected)
    warning.deliveries.filter(device__in=bulk.among(planned.plan.unable)).update(state=Delivery.State.UNABLE)
    if warning.incident:
        incidents.attach(warning.incident, warning)


def _add_deliveries(warning: PublicWarning, devices: Set[int]) -> None:
    """In plain SQL: for the whole country, `bulk_create` would keep a STOP waiting for a second."""
    keys = bulk.among(sorted(devices))
    insert = f"INSERT INTO {Delivery._meta.db_table} (warning_id, state, device_id) SELECT %s, %s, value"
    with connection.cursor() as cursor:
        cursor.execute(
            f"{insert} FROM ({keys.sql}) AS chosen", [warning.pk, Delivery.State.QUEUED.value, *keys.params]
        )


def _add_panel_text(warning: PublicWarning, planned: Preview, by: User | None) -> None:
    """The sirens' order is not held up for want of a panel that can show the text."""
    panels = [device.id for device in planned.choice.devices if device.kind == Kind.PANEL]
    try:
        text = preview(Request(panel_text=planned.request.panel_text, devices=panels), by)
    except Refused:
        return
    _create(PublicWarning(part_of=warning, incident=warning.incident), text, by)
