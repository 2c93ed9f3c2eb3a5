import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.runtime.models import Parcel
from kopis.centre.sms import actions
from kopis.protocols.sms import Alphabet
from tests.support import pdus
from tests.support.pdus import deliver, option, receipt
from tests.support.texts import arrive, chat, fresh, journal, phone, seated, store, submit, text


@pytest.fixture
def reply():
    contact = chat(anna := seated("anna"))
    Parcel.objects.all().delete()
    return lambda words="Kde jste?": actions.reply(contact, words, anna)


@pytest.fixture
def three_routes():
    actions.set_routes("o2", [("o2", 20), ("t-mobile", 30), ("vodafone", 40)], COMMAND_LINE)


@pytest.mark.parametrize(
    ("words", "data", "alphabet"),
    [
        ("Příliš žluťoučký kůň „úpěl“", b'Prilis zlutoucky kun "upel"', Alphabet.GSM),
        ("Kde jste? Де ви?", "Kde jste? Де ви?".encode("utf-16-be"), Alphabet.UCS2),
        ("Hoří 🔥", "Hoří 🔥".encode("utf-16-be"), Alphabet.UCS2),
    ],
)
def test_accents_go_only_if_every_character_allows(reply, words, data, alphabet):
    message = reply(words)
    assert [(part.data, part.alphabet) for part in submit("o2", "1").parts] == [(data, alphabet)]
    assert fresh(message).text == words


def test_a_text_is_delivered_only_when_every_part_is(reply, wait):
    message = reply("x" * 200)
    assert message.state == "queued"
    submit("o2", "a1", "a2")
    arrive(receipt("a2"), receipt("a2"))
    assert fresh(message).state == "sent"
    wait(5)
    arrive(receipt("a1"))
    message = fresh(message)
    assert message.state == "delivered"
    assert (message.delivered_at - message.sent_at).total_seconds() >= 5


def test_one_lost_part_fails_the_text(reply):
    message = reply("x" * 200)
    submit("o2", "a1", "a2")
    arrive(receipt("a1"), receipt("a2", "UNDELIV"))
    assert fresh(message).state == "failed"


@pytest.mark.parametrize(
    ("given", "heard"),
    [
        ("1A2B", receipt("6699")),
        ("6699", receipt("1a2b")),
        ("00ABCD", receipt("abcd")),
        ("77", receipt("0000000077")),
        ("77", deliver("STAT:delivrd Err:0 ID:77", esm=4)),
        ("77", deliver("id:1 stat:UNDELIV", esm=4, options=option(0x001E, b"77\0") + option(0x0427, b"\2"))),
        ("77", deliver(b"", esm=4, options=option(0x001E, b"77") + option(0x0427, b"\2"))),
        ("77", receipt("77", source="112")),
    ],
)
def test_every_form_of_receipt_is_matched(reply, given, heard):
    message = reply()
    submit("o2", given)
    arrive(heard)
    assert fresh(message).state == "delivered"


def test_a_receipt_for_another_phone_or_from_another_operator_is_not_ours(reply):
    message = reply()
    submit("o2", "10")
    arrive(receipt("16", source=phone(2)), receipt("10", source=phone(2)))
    arrive(receipt("10"), operator="vodafone")
    assert fresh(message).state == "sent"


def test_a_receipt_may_precede_the_response(reply):
    message = reply()
    arrive(receipt("255"))
    submit("o2", "FF")
    assert fresh(message).state == "delivered"


def test_a_receipt_from_long_ago_does_not_count_for_a_reused_id(reply, wait):
    arrive(receipt("7"))
    wait(601)
    message = reply()
    submit("o2", "7")
    assert fresh(message).state == "sent"


def test_final_states_stick(reply):
    message = reply()
    submit("o2", "7")
    arrive(receipt("7", "ENROUTE"))
    assert fresh(message).state == "sent"
    arrive(receipt("7"), receipt("7", "ENROUTE"), receipt("7", "EXPIRED"))
    assert fresh(message).state == "delivered"


def test_without_a_receipt_delivery_is_unknown_until_one_comes(reply, wait):
    message = reply()
    submit("o2", "7")
    wait(61)
    assert fresh(message).state == "unconfirmed"
    arrive(receipt("7"))
    assert fresh(message).state == "delivered"


def test_each_route_has_its_time_and_gets_all_parts(reply, three_routes, wait):
    message = reply("x" * 200)
    submit("o2", "1", "2")
    arrive(receipt("1"))
    for via, seconds in (("t-mobile", 20), ("vodafone", 30)):
        wait(seconds - 1)
        assert not Parcel.objects.filter(route=f"smpp:{via}", subject__endswith=f":{message.pk}")
        wait(1.5)
        assert len(submit(via, "1", "2").parts) == 2
    arrive(receipt("2"), operator="vodafone")
    wait(41)
    assert fresh(message).state == "unconfirmed"
    assert "Sent again through vodafone" in " ".join(journal())


def test_a_refusal_or_a_failure_takes_the_next_route_at_once(reply, three_routes):
    message = reply()
    submit("o2", refusal="system error")
    submit("t-mobile", "1")
    arrive(receipt("1", "REJECTD"), operator="t-mobile")
    submit("vodafone", refusal="invalid destination")
    assert fresh(message).state == "failed"


def test_a_dead_link_passes_the_text_on_and_the_last_one_keeps_it(reply, three_routes, wait):
    message = reply()
    wait(200)
    assert fresh(message).state == "queued"
    assert Parcel.objects.get(subject=f"sms.message:{message.pk}").route == "smpp:vodafone"


def test_a_confirmation_is_not_sent_again_while_its_receipt_may_lie_behind_a_flood(three_routes, wait):
    text()
    message = submit("o2", "1").message
    store(receipt("1"))
    wait(100)
    assert (fresh(message).state, Parcel.objects.count()) == ("sent", 0)
    arrive()
    assert fresh(message).state == "delivered"


def test_a_late_receipt_stops_the_fallback(reply, three_routes, wait):
    message = reply()
    submit("o2", "1")
    wait(21)
    arrive(pdus.receipt("1"))
    assert fresh(message).state == "delivered"
    assert not Parcel.objects.filter(subject=f"sms.message:{message.pk}")


def test_a_reply_leaves_by_the_operator_of_the_last_text(reply):
    text("jinudy", operator="vodafone")
    assert reply().via == "vodafone"
