"""Letting an approved order out, and all that this does to the orders before it."""

from collections.abc import Iterable

from django.utils import timezone

from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.warning import bulk, signals
from kopis.centre.warning.actions.orders import dispatch, ending, phones, stopping, system_tests, voice
from kopis.centre.warning.models import PublicWarning, Purpose, Transmission
from kopis.centre.warning.planning.plan import Batch, Plan


def release(warning: PublicWarning, pages: Iterable[Batch] = (), plan: Plan | None = None) -> None:
    """`plan` spares planning again, if it still holds."""
    warning.released_at = timezone.now()
    warning.save(update_fields=["released_at"])
    devices = bulk.values(warning.deliveries.all(), "device")
    narrowed = None
    if warning.is_public:
        system_tests.give_way(warning)
        narrowed = ending.apply_update(warning, devices)
    elif warning.purpose == Purpose.END:
        ending.apply_end(warning, devices)
    if not warning.part_of_id:
        stopping.make_way(warning, devices)
    dispatch.queue(warning, devices, wait=warning.waits_for_blocking, plan=plan, pages=pages)
    if warning.is_spoken:
        voice.open_microphone(warning)
    _note_relayed(warning)
    for part in warning.parts.filter(released_at=None):
        release(part)
    if warning.is_public:
        phones.warn(warning)
        signals.warning_issued.send(None, warning=warning)
    if narrowed:
        signals.warning_narrowed.send(None, warning=narrowed, is_over=False)


def _note_relayed(warning: PublicWarning) -> None:
    """2.5.9: the region's own journal has it, whoever gave it."""
    if not warning.centre or warning.centre.level == warning.centre.Level.REGION:
        return
    passed_on = {each.region: each for each in Transmission.objects.filter(warning=warning).defer("devices")}
    for network in warning.networks:
        facts = {"order": warning.words, "centre": warning.centre.name, "where": network}
        journal.record("warning.relayed", warning.author or CENTRE, passed_on.get(network, warning), **facts)
