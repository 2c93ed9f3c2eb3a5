from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.callout import reports
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.desks.queries import desk_of, work_of
from kopis.centre.runtime.models import Link
from kopis.centre.shifts import actions
from kopis.centre.shifts.models import ShiftChange
from tests.support.desk import Desk
from tests.support.dispatch import unit_named


@pytest.fixture
def giver(browse, fleet, configure):
    configure(smpp=[{"name": "o2"}])
    return Desk(browse, "day")


@pytest.fixture
def taker(giver, browse):
    desk = Desk(browse, "night", number=None)
    desk.user.set_password("made up")  # one without a password is a machine
    desk.user.save()
    return desk


def test_one_page_has_all_that_the_next_shift_must_know(giver, fleet, saved, wait):
    crash = saved("traffic-trapped")
    reports.set_vehicle(fleet["153"], "unavailable", giver.user, "porucha točny")
    giver.post(f"/units/{unit_named('HZS Telč').pk}/strength/", strength=5)
    Link.objects.create(
        node="a", name="SMS o2", reported_state="down", detail="refused", reported_at=timezone.now()
    )
    until = timezone.localtime() + timedelta(minutes=5)
    giver.post(
        "/shift/notes/", text="Pálení klestu u Řásné", until=f"{until:%Y-%m-%dT%H:%M%z}", region="CZ063"
    )
    page = giver.reads("main", "/shift/")
    for words in (
        f"#{crash.pk} Traffic",
        "AZ 30 porucha točny",
        "HZS Telč 5 (",
        "HZS Třešť not reported",
        "o2 refused",
        "Pálení klestu",
    ):
        assert words in page
    wait(300)
    assert "Pálení" not in giver.reads("main", "/shift/")


def test_the_work_moves_only_once_both_have_confirmed_and_takes_the_typing_along(giver, taker, saved):
    fire = saved(by=giver.user)
    giver.type("text", text="Už k vám")
    giver.post("/shift/offer/", taker=taker.user.pk, remark="Klidnou službu")
    assert work_of(giver.contact).is_held_by(giver.user)
    assert "Take over the shift" in taker.reads("shift-offered", "/")
    taker.press("I have read it, and take over", "/shift/")
    fire.refresh_from_db()
    taker.open(giver.incident.pk)
    assert (work_of(giver.contact).is_held_by(taker.user), fire.dispatcher) == (True, taker.user)
    assert (taker.drafts(), desk_of(giver.user).is_paused) == ({"text": "Už k vám"}, True)
    record = taker.reads("main", f"/shift/{ShiftChange.objects.get().pk}/")
    assert ("Klidnou službu" in record, f"#{fire.pk} Fire" in record) == (True, True)


def test_only_the_named_colleague_of_the_territory_takes_it_and_only_once(giver, taker, person):
    with pytest.raises(Refused, match="all of your territory"):
        actions.offer(person(name="praha", territory=["CZ010"]), "", giver.user)
    actions.offer(taker.user, "", giver.user)
    with pytest.raises(Forbidden):
        actions.take_over(change := ShiftChange.objects.get(), giver.user)
    actions.call_off(change, giver.user)
    with pytest.raises(Refused, match="already ended"):
        actions.take_over(change, taker.user)
    assert work_of(giver.contact).is_held_by(giver.user)
