"""What the chat says of a reply, and what it knows of the caller's language."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from kopis.centre.core import accounts
from tests.support import pdus, texts
from tests.support.desk import Desk, words
from tests.support.texts import still_clock  # noqa: F401


def send(desk, text="Kde jste?"):
    return desk.post(f"/contacts/{desk.contact.pk}/send/", text=text)


def templates(desk, **typed):
    language = desk.get().get_element_by_id("templates").fields["language"]
    listed = html.fromstring(
        f"<ul>{desk.post(f'{desk.url}templates/', language=language, **typed).text}</ul>"
    )
    return words(listed.xpath("//li"))


@pytest.mark.parametrize("failure", ["refusal", "receipt", "no link"])
def test_a_reply_that_does_not_get_through_is_an_alarm_and_never_the_callers_silence(desk, wait, failure):
    send(desk)
    if failure != "no link":
        texts.submit("o2", *["1"] * (failure == "receipt"), refusal="submit failed" * (failure == "refusal"))
        texts.arrive(pdus.receipt("1", "UNDELIV"))
    for seconds in (61 * (failure == "no link"), 200):
        wait(seconds)
        assert desk.reads("chat-state").startswith("Your reply has not reached the caller.")
        assert ("your reply is not delivered" in desk.queue()[0], texts.alarms()) == (
            True,
            {"sms.reply_lost"},
        )


def test_a_failed_reply_is_sent_again_with_one_press(desk):
    send(desk)
    texts.submit("o2", refusal="submit failed")
    desk.press("Send again")
    assert [(one.text, one.state) for one in texts.outgoing(author=desk.user)] == [
        ("Kde jste?", "failed"),
        ("Kde jste?", "queued"),
    ]


def test_the_caller_is_silent_only_from_the_receipt_on_and_while_no_part_is_coming(desk, wait):
    send(desk)
    texts.submit("o2", "1")
    wait(181)
    assert desk.reads("chat-state").startswith("No receipt has come")
    texts.arrive(pdus.receipt("1"))
    assert desk.reads("chat-state") == ""
    wait(181)
    assert desk.reads("chat-state") == "The caller has not answered. Consider ending."
    texts.arrive(pdus.part("Jsem ", 1, 2))
    assert desk.reads("chat-state") == ""


def test_a_template_is_not_sent_with_its_blank(desk):
    assert "MISTO Jste na místě {place}? Odpovězte ANO nebo NE." in "".join(templates(desk))
    refused = send(desk, "Jste na místě {place}?")
    assert (refused.status_code, "Replace {place}" in refused.text) == (409, True)
    assert send(desk, "Napište {ANO}").status_code == 204


@pytest.mark.parametrize(
    ("number", "text", "aml", "shown", "first"),
    [
        (pdus.PHONE, "Пожежа в будинку", "", "Ukrainian by the script", "Де саме"),
        (pdus.PHONE, "Pali się dom", "de-DE", "Polish by the script", "Gdzie"),
        (pdus.PHONE, "Feuer", "de-AT", "German by the phone's setting", "Wo genau"),
        ("+447700900001", "Fire", "", "English by the number's prefix", "Where exactly"),
        ("+33639980001", "Au feu", "", "French by the number's prefix", "Where exactly"),
        ("+421901000001", "Hori", "", "Slovak by the number's prefix", "Kde přesně"),
        ("+4915110000001", "Hoří", "", None, "Kde přesně"),
    ],
)
def test_the_callers_language_is_shown_and_chooses_the_templates(browse, number, text, aml, shown, first):
    desk = Desk(browse, number=None)
    desk.contact = texts.chat(desk.user, text, number)
    desk.open(desk.contact.ties.get().incident_id)
    if aml:
        texts.arrive(pdus.deliver(f'A"ML=2;en=112;lg={aml}', number))
    assert words(desk.get().xpath("//*[@id='callers-language']")) == ([shown] if shown else [])
    row = templates(desk)[0]
    assert (row.startswith(f"KDE {first}"), row.count("Where exactly are you?")) == (True, 1)


def test_colleagues_who_speak_the_language_come_first_even_when_busy(browse):
    desk = Desk(browse)
    texts.text("Допоможіть, пожежа в будинку")
    _, olga, iryna = (
        Desk(browse, "petr", None),
        Desk(browse, "olga", None),
        Desk(browse, "iryna", texts.phone(3)),
    )
    olga.post("/account/languages/", languages=["uk", "en"])
    accounts.set_languages(iryna.user, ["uk"], by=iryna.user)
    listed = desk.get(f"/work/{texts.work_of(desk.contact).pk}/colleagues/")
    assert words(listed.xpath("//li")) == [
        "olga Kraj Vysočina English, Ukrainian speaks it",
        "petr Kraj Vysočina",
        "iryna Kraj Vysočina Ukrainian busy",
    ]
    assert len(listed.xpath("//button[@disabled]")) == 1


def test_the_alarm_of_a_reply_ends_when_it_gets_through(desk, wait):
    send(desk)
    wait(61)
    assert texts.alarms() == {"sms.reply_lost"}
    texts.submit("o2", "1")
    texts.arrive(pdus.receipt("1", "DELIVRD"))
    assert texts.alarms() == set()


def test_an_overlong_reply_is_refused_before_any_transaction(desk):
    with CaptureQueriesContext(connection) as asked:
        answer = send(desk, "a" * 500_000)
    assert (answer.status_code, answer.text) == (409, "The text is longer than 255 parts.")
    assert "SAVEPOINT" not in asked[-1]["sql"]
