"""Calls that end or come back while something else is under way."""

import pytest

from kopis.centre.callers.models import Fix, PhoneEntry
from kopis.centre.callers.queries import fix_to_take_over, fixes_of
from kopis.centre.console import actions as console
from kopis.centre.desks.models import Work
from kopis.centre.telephone import actions
from kopis.centre.telephone.actions import dialogs
from kopis.centre.telephone.models import Leg, Purpose, Room, Seat
from kopis.centre.telephone.strip import Strip
from kopis.protocols.sip.emergency import Caller
from tests.support.texts import configure, connected, phone, seated, work_of  # noqa: F401

TELC, JIHLAVA = (49.184, 15.453), (49.396, 15.591)


@pytest.fixture(autouse=True)
def _telephone(settings, connected):  # noqa: F811
    configure(
        settings, sip={"trunks": ["127.0.0.1"], "exchange": {"address": "127.0.0.1:5060"}, "region": "CZ063"}
    )


def ring(serial=1, taken_by=None):
    room, leg = Room(), Leg(role="caller", state="up", audio=4000)
    dialogs.take_call(room, leg, Caller(phone(serial)))
    if taken_by:
        console.take(work_of(room.contact), taken_by)
    return room, leg


def test_a_transfer_stops_ringing_when_its_caller_hangs_up():
    anna, boris = seated("anna"), seated("boris")
    room, caller = ring(taken_by=anna)
    actions.invite(boris, anna, room, Purpose.TRANSFER)
    dialogs.note_gone(caller)
    assert not Seat.objects.exists()
    assert "has hung up" in Strip(anna).notice
    assert work_of(ring(2)[0].contact).is_offered_to(boris)


def test_the_ambulance_then_gets_the_dispatcher_and_not_an_empty_line():
    room, caller = ring(taken_by=(anna := seated("anna")))
    entry = PhoneEntry.objects.create(name="ZZS", number="+420950000155", region="CZ063")
    actions.dial(entry, anna, room, Purpose.TRANSFER)
    ambulance = Leg.objects.get(role="outside")
    assert dialogs.move(ambulance, Leg.State.WANTED, Leg.State.RINGING)
    dialogs.note_gone(caller)
    dialogs.note_answered(ambulance)
    assert [(str(leg), leg.state) for leg in Strip(anna).current.legs] == [("ZZS", "up")]


@pytest.mark.parametrize("is_held", [True, False])
def test_a_dispatcher_is_told_of_a_hanging_up_that_they_could_not_hear(is_held):
    room, caller = ring(taken_by=(anna := seated("anna")))
    if is_held:
        actions.hold(room, anna)
    dialogs.note_gone(caller)
    assert ("has hung up" in Strip(anna).notice) == is_held


def test_a_caller_on_the_line_goes_before_older_missed_calls():
    dialogs.note_gone(ring(1)[1])
    room, _ = ring(2)
    assert Work.objects.filter(kind="call-back", state="waiting").count() == 1
    anna = seated("anna")
    assert work_of(room.contact).is_offered_to(anna)


@pytest.mark.parametrize(("then", "source"), [(TELC, "aml"), (JIHLAVA, "sip")], ids=["near", "elsewhere"])
def test_an_earlier_calls_finer_position_holds_only_if_the_phone_can_still_be_there(then, source):
    first, second = ring(1)[0].contact, ring(2)[0].contact
    for contact, origin, (north, east), radius in ((first, "aml", TELC, 18), (second, "sip", then, 150)):
        Fix.objects.create(contact=contact, source=origin, latitude=north, longitude=east, radius=radius)
    assert fix_to_take_over(fixes_of(first, second)).source == source
