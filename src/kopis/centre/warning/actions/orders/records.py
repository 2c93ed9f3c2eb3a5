"""What every action on an order does: take the lock, write the journal, tell the consoles."""

from datetime import datetime
from typing import Any

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.warning.models import PublicWarning


def lock_orders(warning: PublicWarning) -> None:
    """One lock for all orders, since a STOP concerns every other. Reads this one afresh."""
    lock(Lock.ORDERS)
    warning.refresh_from_db()


def record(kind: str, by: Actor, warning: PublicWarning, **facts: Any) -> None:
    facts = {"order": warning.words, "sirens": warning.sirens, **facts}
    journal.record(kind, by, warning, **facts)
    announce(warning)


def announce(warning: PublicWarning) -> None:
    """An order's page shows its parts too."""
    live.publish("warnings", *map(subject_of, filter(None, (warning, warning.part_of))))
    if warning.incident_id:
        live.publish(f"warnings.of:{warning.incident_id}")


def move(warning: PublicWarning, state: PublicWarning.State) -> None:
    if state == warning.state:
        return
    if state not in PublicWarning.MOVES[warning.state]:
        raise ValueError(f"an order that is {warning.state} can't become {state}")
    warning.state = state
    warning.save(update_fields=["state"])
    announce(warning)


def extend_sound(warning: PublicWarning, until: datetime) -> None:
    if not warning.sounds_until or until > warning.sounds_until:
        warning.sounds_until = until
        warning.save(update_fields=["sounds_until"])


def alarm(kind: str, warning: PublicWarning, region: str, key: object = "", **facts: Any) -> None:
    """`alarms.notify` keeps `region` to itself, so the phrase's own is `where`."""
    facts = {"order": warning.words, "where": region, **facts}
    alarms.notify(kind, f"{warning.pk}:{region}:{key}", region=region, **facts)
    record(kind, CENTRE, warning, **facts)
