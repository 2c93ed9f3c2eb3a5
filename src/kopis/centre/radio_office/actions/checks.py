"""The daily radio checks (annex 13)."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.radio_office.models import Check, CheckResult
from kopis.centre.radio_office.models.checks import Outcome
from kopis.centre.units.models import Station
from kopis.geo.gazetteer import folded
from kopis.protocols import ars


@transaction.atomic
def save_check(check: Check, by: Actor) -> None:
    require(by, "radio.manage", check.territory)
    if check.starts and check.starts >= check.ends:
        raise BadEntry("time", _("A check must end after it starts."))
    check.calling_sign = _sign_of(check, "calling")
    check.called_sign = _sign_of(check, "called")
    check.save()
    journal.record("radio_office.check_saved", by, check, check=str(check))
    live.publish("radio.checks")


@transaction.atomic
def remove_check(check: Check, by: User) -> None:
    require(by, "radio.manage", check.territory)
    if Check.objects.filter(pk=check.pk, removed_on=None).update(removed_on=timezone.localdate()):
        journal.record("radio_office.check_removed", by, check, check=str(check))
        live.publish("radio.checks")


@transaction.atomic
def tick(check: Check, outcome: str, note: str, by: User) -> None:
    """For today only. A second result corrects the first, and both are kept."""
    require(by, "radio.write_logs", check.territory)
    if outcome not in Outcome.values or check.removed_on:
        raise Refused(_("This result can't be recorded."))
    if len(note := note.replace("\0", "").strip()) > 200:
        raise Refused(_("A note has at most 200 characters."))
    CheckResult.objects.create(row=check, day=timezone.localdate(), outcome=outcome, note=note, author=by)
    journal.record("radio_office.checked", by, check, check=str(check), outcome=outcome)
    live.publish("radio.checks")


def _sign_of(check: Check, side: str) -> str:
    """A station's name and its call sign must agree with the register."""
    name, field = getattr(check, side), f"{side}_sign"
    if not getattr(check, field):
        return ""
    try:
        sign = ars.read_call_sign(getattr(check, field))
    except ars.BadCallSign as error:
        raise BadEntry(field, said(error)) from None
    stations = Station.objects.filter(region=check.region).prefetch_related("radios")
    named = [each for each in stations if f" {folded(each.name)} " in f" {folded(name)} "]
    station = max(named, key=lambda each: len(each.name), default=None)
    holder = next((each for each in stations if str(each.base) == str(sign)), None)
    if station and holder and holder != station:
        message = _("{sign} is the call sign of {holder}; {station} has {own}.")
        raise BadEntry(
            field, message.format(sign=sign, holder=holder, station=station, own=station.base or "—")
        )
    return str(sign)
