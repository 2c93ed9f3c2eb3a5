"""A permit's way from application to its end (articles 111 to 122)."""

import re
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.radio_office.actions.days import check_day
from kopis.centre.radio_office.models import Permit, PermitLine
from kopis.protocols import ars
from kopis.protocols.ars.frequencies import Purpose

_State = Permit.State


@transaction.atomic
def apply(permit: Permit, lines: Sequence[PermitLine], by: User) -> None:
    """Files an application, or mends one on which nobody has yet given an opinion."""
    require(by, "radio.manage", permit.territory)
    lock(Lock.RADIO_PERMITS)
    if permit.pk:
        _hold(Permit.objects.get(pk=permit.pk), by, _State.APPLIED)
    elif permit.replaces:
        _hold(permit.replaces, by, _State.GRANTED)
        if permit.replaces.renewal:
            raise Refused(_("An application to replace this permit is already under way."))
    check_day(permit.applied_on, permit.replaces.decided_on if permit.replaces else None)
    if not lines:
        raise Refused(_("An application names at least one radio."))
    permit.save()
    permit.lines.all().delete()
    for line in lines:
        line.pk, line.permit = None, permit
        line.save()
    _record(permit, by)


@transaction.atomic
def recommend(permit: Permit, lines: Sequence[PermitLine], day: date, conditions: str, by: User) -> None:
    """The region proposes frequencies and call signs for each line (article 116)."""
    _hold(permit, by, _State.APPLIED)
    check_day(day, permit.applied_on)
    _propose(permit, lines)
    _move(permit, _State.RECOMMENDED, by, opinion_on=day, conditions=conditions)


@transaction.atomic
def oppose(permit: Permit, day: date, reason: str, by: User) -> None:
    _hold(permit, by, _State.APPLIED)
    check_day(day, permit.applied_on)
    _move(permit, _State.NOT_RECOMMENDED, by, opinion_on=day, reason=reason)


@transaction.atomic
def grant(permit: Permit, day: date, number: str, valid_until: date, by: User) -> None:
    """Records the General Directorate's decision. A permit is always for a fixed time (article 111)."""
    _hold(permit, by, *decidable(permit))
    check_day(day, permit.opinion_on or permit.applied_on)
    if valid_until <= day:
        raise Refused(_("A permit must end after the day on which it is granted."))
    _move(permit, _State.GRANTED, by, decided_on=day, number=number, valid_until=valid_until)
    if (earlier := permit.replaces) and earlier.state == _State.GRANTED:
        _move(earlier, _State.REPLACED, by, ended_on=day)


@transaction.atomic
def refuse(permit: Permit, day: date, reason: str, by: User) -> None:
    _hold(permit, by, *decidable(permit))
    check_day(day, permit.opinion_on or permit.applied_on)
    _move(permit, _State.REFUSED, by, decided_on=day, reason=reason)


@transaction.atomic
def note_change(permit: Permit, day: date, reason: str, by: User) -> None:
    """The 14 days run from the earliest change (article 118)."""
    _hold(permit, by, _State.GRANTED)
    check_day(day, permit.decided_on)
    permit.changed_on = min(day, permit.changed_on or day)
    permit.change = "; ".join(filter(None, [permit.change, reason]))[:300]
    permit.save()
    journal.record("radio_office.permit_changed", by, permit, permit=str(permit), day=day.isoformat())


@transaction.atomic
def withdraw(permit: Permit, day: date, reason: str, by: User) -> None:
    """By the General Directorate (article 122)."""
    _hold(permit, by, _State.GRANTED)
    check_day(day, permit.decided_on)
    _move(permit, _State.WITHDRAWN, by, ended_on=day, reason=reason)


@transaction.atomic
def give_up(permit: Permit, day: date, reason: str, by: User) -> None:
    """Its holder or its net has ceased to exist (article 121), or the application is taken back."""
    _hold(permit, by, _State.GRANTED, *Permit.PENDING)
    check_day(day, permit.decided_on or permit.applied_on)
    _move(permit, _State.GIVEN_UP, by, ended_on=day, reason=reason)


def decidable(permit: Permit) -> tuple[Permit.State, ...]:
    return Permit.PENDING if permit.is_direct else (_State.RECOMMENDED,)


def _propose(permit: Permit, lines: Sequence[PermitLine]) -> None:
    others = PermitLine.objects.filter(permit__state__in=[_State.RECOMMENDED, _State.GRANTED])
    others = others.exclude(permit__in=[permit.pk, permit.replaces_id or permit.pk]).select_related("permit")
    taken = {sign: line.permit for line in others for sign in _listed(line.call_signs)}
    for line in lines:
        try:
            frequencies = [ars.read_frequency(name) for name in _listed(line.frequencies)]
            signs = [str(ars.read_call_sign(sign)) for sign in _listed(line.call_signs)]
        except (ars.UnknownFrequency, ars.BadCallSign) as error:
            raise Refused(f"{line}: {said(error)}") from None
        if not frequencies:
            raise Refused(_("{line}: propose its frequencies.").format(line=line))
        if line.kind != PermitLine.Kind.PORTABLE and any(
            each.purpose is Purpose.COMMON for each in frequencies
        ):
            raise Refused(_("{line}: U and Y are for portable radios only (art. 43c).").format(line=line))
        if len(signs) != (0 if line.own_call_signs else line.count):
            message = _("{line}: give one call sign for each radio, or none if they have their own from ČTÚ.")
            raise Refused(message.format(line=line))
        for sign in signs:
            if sign in taken:
                raise Refused(_("{code} already belongs to {other}.").format(code=sign, other=taken[sign]))
            taken[sign] = permit
        line.frequencies, line.call_signs = ", ".join(_listed(line.frequencies.upper())), ", ".join(signs)
        line.save()


def _listed(text: str) -> list[str]:
    return [item.strip() for item in re.split("[,;]", text) if item.strip()]


def _hold(permit: Permit, by: User, *states: Permit.State) -> None:
    require(by, "radio.manage", permit.territory)
    lock(Lock.RADIO_PERMITS)
    permit.refresh_from_db()
    if permit.state not in states:
        raise Refused(
            _("This can't be done while the permit is “{state}”.").format(state=permit.standing.label)
        )


def _move(permit: Permit, state: Permit.State, by: User, **values: object) -> None:
    for name, value in {"state": state, **values}.items():
        setattr(permit, name, value)
    permit.save()
    _record(permit, by)


def _record(permit: Permit, by: User) -> None:
    journal.record("radio_office.permit", by, permit, permit=str(permit), state=permit.state)
