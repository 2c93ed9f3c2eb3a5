"""Links, receipts, answers and time, in any order."""

from collections import defaultdict
from datetime import timedelta

from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from kopis.centre.callout import actions as callout
from kopis.centre.callout.models import Alert, Summons
from kopis.centre.messaging import actions
from kopis.centre.messaging.actions import receipts
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.runtime.models import Lane, Link, Parcel
from kopis.protocols.smpp import Outcome
from tests.simulation.transactions import taken_back
from tests.support.dispatch import MRAKOTIN
from tests.support.radio import alarms
from tests.support.village import GATEWAY, MEMBERS, MODEM, PHONES, carry

TITLES = {"gateway": "Gateway gateway", "sim": "Modem sim"}
LIFE = timedelta(minutes=4)
seeded = settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
deeds = st.sampled_from(
    ["take", "take", "fail", "refuse", "deliver", "lose", "down", "up", "wait", "withdraw"]
)


@seeded
@given(st.lists(st.tuples(deeds, st.sampled_from(list(TITLES))), max_size=14))
def test_a_message_is_always_on_its_way_or_accounted_for(configure, wait, steps):
    configure(sms_gateway=[GATEWAY], modem=[MODEM])
    with taken_back() as faults:
        actions.send([message := actions.message_to(PHONES["Adam"], "Poplach", "test", Lane.CALL_OUT, LIFE)])
        did, is_withdrawn = defaultdict(set), False
        for deed, link in steps:
            if deed in ("take", "fail", "refuse"):
                if carry(link, **{} if deed == "take" else {"cause": deed, "is_refused": deed == "refuse"}):
                    assert (is_withdrawn, did[link] - {"fail"}) == (False, set())
                    did[link].add(deed)
            elif deed in ("deliver", "lose") and did[link] - {"fail"} == {"take"}:
                receipts.store(
                    link, f"{link}{message.pk}", Outcome.DELIVERED if deed == "deliver" else Outcome.FAILED
                )
                receipts.match()
                did[link].add(deed)
            elif deed == "withdraw":
                actions.withdraw(OutgoingMessage.objects.all())
                is_withdrawn = True
            elif deed == "wait":
                wait(65)
            elif deed in ("down", "up"):
                state = {"reported_state": deed, "reported_at": timezone.now()}
                Link.objects.update_or_create(node="a", name=TITLES[link], defaults=state)
            message.refresh_from_db()
            routes = list(Parcel.objects.values_list("route", flat=True))
            assert message.state != "queued" or routes == [f"messaging:{message.via}"]
            assert (message.state == "delivered") == any("deliver" in one for one in did.values())
        wait(LIFE.total_seconds() + 10)
        message.refresh_from_db()
        assert (message.state == "queued", carry(), carry("sim"), faults) == (False, {}, {}, [])


@seeded
@given(
    st.lists(
        st.tuples(st.sampled_from(list(MEMBERS)), st.sampled_from(["coming"] * 4 + ["later", "not-coming"]))
    )
)
def test_a_unit_is_reached_or_short_by_its_latest_answers_alone(volunteers, saved, send, wait, answers):
    with taken_back() as faults:
        send(saved("fire-house", MRAKOTIN), "705")
        carry()
        for name, word in answers:
            callout.answer(Summons.objects.get(name=name), word)
        coming = {name for name, word in dict(answers).items() if word == "coming"}
        is_whole = len(coming) >= 4 and "Adam" in coming
        assert (Alert.objects.order_by("id").last().state == "confirmed") == is_whole
        wait(185)
        assert (any("short of a crew" in one for one in alarms()), faults) == (not is_whole, [])
