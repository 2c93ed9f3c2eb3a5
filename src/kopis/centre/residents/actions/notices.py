"""A plain notice, such as "no water on Tuesday". It takes a warning's way, behind every warning."""

import re
from dataclasses import asdict, dataclass
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.errors import BadEntry, Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.residents import texts
from kopis.centre.residents.actions import mailings
from kopis.centre.residents.audience import Audience, Reach, reach_of
from kopis.centre.residents.models import Mailing
from kopis.centre.residents.queries import spellings_of_streets
from kopis.centre.web.kinds import KIND, Kind
from kopis.centre.web.visitors import new_token
from kopis.geo.gazetteer import folded

State = Mailing.State

LONGEST = 600
_OF_A_WARNING = re.compile(r"\b(varovani|vseobecna vystraha|warning|poplach)\b")


@dataclass(frozen=True, slots=True)
class Notice:
    words: str
    places: list[str]
    streets: list[str]
    until: datetime
    is_published: bool


def preview(notice: Notice, by: User) -> Reach:
    if _OF_A_WARNING.match(folded(notice.words)):
        raise BadEntry("words", _("A notice must not begin like a warning. To warn, use the page “Warn”."))
    sample = mailings.text_with_way_out(
        texts.notice(notice.words)[1], "x" * len(new_token()), texts.way_to_leave()
    )
    reach = reach_of(_audience_of(notice, by), sample, has_loudspeakers=False)
    if not reach and not notice.is_published:
        raise Refused(_("Nobody there has subscribed."))
    return reach


def needs_approval(reach: Reach) -> bool:
    """As with a warning: in a region's centre, when it goes to several municipalities."""
    return KIND.get() == Kind.REGION and len({town.municipality or town.place for town in reach.towns}) > 1


def send_notice(notice: Notice, key: str, by: User) -> Mailing:
    """Requests with one `key` are sent once."""
    require(by, "notice.send")
    reach = preview(notice, by)
    regions, municipalities = (
        {town.region for town in reach.towns},
        {town.municipality for town in reach.towns},
    )
    title, text = texts.notice(notice.words)
    mailing = Mailing(
        kind=Mailing.Kind.NOTICE, title=title, text=text, words=notice.words, key=key, author=by
    )
    mailing.region = regions.pop() if len(regions) == 1 else by.home_region
    mailing.municipality = municipalities.pop() if len(municipalities) == 1 else ""
    mailing.where = ", ".join([*notice.places, *notice.streets])[:400]
    mailing.audience, mailing.until = asdict(_audience_of(notice, by)), notice.until
    mailing.is_published = notice.is_published
    with transaction.atomic():
        lock(Lock.RESIDENTS)
        if earlier := Mailing.objects.filter(key=key, author=by).first():
            return earlier
        if needs_approval(reach):
            mailing.state = State.AWAITING_APPROVAL
            mailing.save()
            alarms.begin("notice.awaits_approval", mailing.pk, region=mailing.region, name=by.username)
            journal.record("notice.requested", by, mailing, text=notice.words)
            mailings.announce(mailing)
        else:
            _release(mailing, by)
    return mailing


@transaction.atomic
def approve_notice(mailing: Mailing, by: User) -> None:
    _hold(mailing, "notice.approve", by)
    if by == mailing.author:
        raise Forbidden(_("A second person must approve this notice."))
    if mailing.state == State.AWAITING_APPROVAL:
        mailing.approved_by = by
        _release(mailing, by)


@transaction.atomic
def withdraw_notice(mailing: Mailing, by: User) -> None:
    """What has not left is not sent, and it leaves the public page."""
    _hold(mailing, "notice.send", by)
    mailings.stop(mailing)
    Mailing.objects.filter(pk=mailing.pk, state=State.AWAITING_APPROVAL).update(state=State.HALTED)
    Mailing.objects.filter(pk=mailing.pk).update(is_published=False)
    alarms.clear("notice.awaits_approval", mailing.pk)
    journal.record("notice.withdrawn", by, mailing, text=mailing.words)
    mailings.announce(mailing)


def _audience_of(notice: Notice, by: User) -> Audience:
    known = spellings_of_streets(by) if notice.streets else {}
    streets = [one for street in notice.streets for one in known.get(folded(street), [street])]
    return Audience(named={"place": notice.places}, streets=streets, territory=by.territory)


def _hold(mailing: Mailing, right: str, by: User) -> None:
    lock(Lock.RESIDENTS)
    mailing.refresh_from_db()
    require(by, right, [] if by == mailing.author else mailing.territory)


def _release(mailing: Mailing, by: User) -> None:
    mailings.release(mailing)
    alarms.clear("notice.awaits_approval", mailing.pk)
    journal.record("notice.sent", by, mailing, text=mailing.words)
