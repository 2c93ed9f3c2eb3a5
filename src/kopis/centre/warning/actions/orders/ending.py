"""A warning is in force around each of its devices until an end or an update lifts it there."""

from collections.abc import Set

from django.utils import timezone

from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.warning import bulk, signals
from kopis.centre.warning.actions.orders import creating, dispatch, outcome, phones, records, stopping
from kopis.centre.warning.models import Delivery, Device, Kind, PublicWarning, Purpose
from kopis.centre.warning.planning import busy, precedence


def apply_end(ending: PublicWarning, devices: Set[int]) -> None:
    """It ends the warning that it follows; or, given by itself, every warning at its devices."""
    earlier = _warning_before(ending)
    for warning in [earlier] if earlier else precedence.warnings_in_force():
        if count := _lift(warning, devices):
            kind = "warning.ended" if warning.ended_at else "warning.ended_in_part"
            records.record(kind, CENTRE, warning, sirens=count)
            if warning.ended_at:
                phones.take_back(warning, stopping.meant_with(warning), is_over=True)
            signal = signals.warning_ended if warning.ended_at else signals.warning_narrowed
            signal.send(None, warning=warning, is_over=True)
    _clear_panels(devices, has_text=False)


def end_without_devices(warning: PublicWarning, by: Actor) -> None:
    if _lift_whole(warning):
        records.record("warning.ended", by, warning)
        phones.take_back(warning, stopping.meant_with(warning), is_over=True)
        signals.warning_ended.send(None, warning=warning, is_over=True)


def apply_update(update: PublicWarning, devices: Set[int]) -> PublicWarning | None:
    """Gives the earlier warning if it now holds for a smaller area."""
    if not (earlier := _warning_before(update)):
        return None
    if not (_lift_whole(earlier) if earlier.has_no_devices else _lift(earlier, devices)):
        return None
    if earlier.ended_at:
        phones.halt(earlier)
    _clear_panels(devices, has_text=True)
    return None if earlier.ended_at else earlier


def _warning_before(order: PublicWarning) -> PublicWarning | None:
    if not (earlier := order.follows):
        return None
    earlier.refresh_from_db()
    return earlier if earlier.is_public and earlier.released_at else None


def _lift_whole(warning: PublicWarning) -> bool:
    if is_news := not warning.ended_at:
        warning.ended_at = timezone.now()
        warning.save(update_fields=["ended_at"])
        records.announce(warning)
    return is_news


def _lift(warning: PublicWarning, devices: Set[int]) -> int:
    now = timezone.now()
    if warning.ended_at or not (count := dispatch.at(warning, devices).filter(ended_at=None).count()):
        return 0
    pieces = [warning, *warning.parts.all()]
    for piece in pieces:
        dispatch.take_back(piece, devices, Delivery.Reason.WITHDRAWN)
        dispatch.at(piece, devices).filter(ended_at=None).update(ended_at=now)
    left = warning.deliveries.filter(ended_at=None)
    if not left.exists():  # the archive says where it was
        warning.ended_at, left = now, warning.deliveries.all()
    warning.places = creating.places_of(place for (place,) in bulk.rows(left, "device__place"))
    warning.save(update_fields=["places", "ended_at"])
    for piece in pieces:
        outcome.settle(piece)
    records.announce(warning)
    return count


def _clear_panels(devices: Set[int], *, has_text: bool) -> None:
    """A panel shows each text for three minutes, one after another, whatever has ended since.

    An update's own message follows the standard one anyway, so `has_text` clears only a dispatcher's text.
    """
    panels = bulk.values(Device.objects.filter(pk__in=bulk.among(devices), kind=Kind.PANEL), "id")
    loads = {
        key: own
        for key, own in busy.loads_of(panels).items()
        if not has_text or any(load.is_ended and load.order.text for load in own)
    }
    stopping.silence(
        loads,
        lambda key, load: load.is_ended and not load.is_stopped,
        Delivery.Reason.WITHDRAWN,
        is_expendable=lambda load: load.warning.purpose != Purpose.WARNING,
    )
