import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.departures.models import Screen
from kopis.centre.runtime import deadlines
from kopis.centre.units.models import Unit

_LONGEST_NAME = 60
_NOTED_EVERY = timedelta(seconds=60)
_SILENT_AFTER_SECONDS = 180


@transaction.atomic
def add_screen(unit: Unit, name: str, by: User) -> str:
    """Returns its key, which can't be read again."""
    require(by, "unit.manage", unit.territory)
    if not 0 < len(name) <= _LONGEST_NAME:
        raise Refused(_("The text must have {low} to {high} characters.").format(low=1, high=_LONGEST_NAME))
    screen = Screen.objects.create(unit=unit, name=name, digest=_digest_of(key := secrets.token_urlsafe(24)))
    journal.record("screen.added", by, unit, name=str(screen))
    live.publish("screens")
    return key


@transaction.atomic
def revoke(screen: Screen, by: User) -> None:
    require(by, "unit.manage", screen.unit.territory)
    journal.record("screen.revoked", by, screen.unit, name=str(screen))
    alarms.clear("screen.silent", screen.pk)
    screen.delete()
    live.publish("screens")


def screen_with(key: str) -> Screen | None:
    return Screen.objects.select_related("unit").filter(digest=_digest_of(key)).first()


def note_seen(screen: Screen) -> None:
    """It asks every few seconds, and most of those write nothing."""
    if screen.seen_at and timezone.now() - screen.seen_at < _NOTED_EVERY:
        return
    with transaction.atomic():
        Screen.objects.filter(pk=screen.pk).update(seen_at=timezone.now())
        alarms.clear("screen.silent", screen.pk)
        _is_silent.start(screen.pk, _SILENT_AFTER_SECONDS)
        live.publish("screens")


@deadlines.timer("screens.silent")
def _is_silent(screen_id: int) -> None:
    """It looks again while the alarm lasts, since a screen also goes when its unit is removed."""
    if screen := Screen.objects.filter(pk=screen_id).first():
        alarms.begin("screen.silent", screen.pk, region=screen.unit.region, name=str(screen))
        _is_silent.start(screen.pk, _SILENT_AFTER_SECONDS)
    else:
        alarms.clear("screen.silent", screen_id)


def _digest_of(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
