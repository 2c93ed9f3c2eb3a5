"""What real SMS centres deliver, and what a dispatcher must read in it."""

import random
import struct

import pytest

from kopis.centre.callers.models import Contact
from kopis.centre.callers.queries import incident_of
from kopis.centre.sms import actions
from kopis.centre.sms.models import Message
from kopis.centre.sms.queries import chat_of
from tests.support import pdus
from tests.support.pdus import PHONE, deliver, option, packed, part
from tests.support.texts import alarms, arrive, chat, incoming, journal, phone, seated, store

UCS2 = "utf-16-be"
HEADER = bytes([5, 0, 3, 9, 2])


def texts():
    return [message.text for message in incoming()]


def sar(data, index):
    marks = option(0x020C, struct.pack(">H", 0x1234)) + option(0x020E, b"\2") + option(0x020F, bytes([index]))
    return deliver(data, options=marks)


def headed(header, data, **fields):
    return deliver(bytes([len(header)]) + header + data, esm=0x40, **fields)


FIRE = "🔥".encode(UCS2)
DELIVERIES = {
    "8-bit reference": ([part("Hori ", 1, 2), part("les", 2, 2)], "Hori les"),
    "16-bit reference": (
        [headed(bytes([8, 4, 1, 200, 2, index]), data) for index, data in ((2, b"les"), (1, b"Hori "))],
        "Hori les",
    ),
    "marks behind another element": (
        [headed(bytes([0x0A, 3, 0, 4, 1, 0, 3, 5, 2, i]), data) for i, data in ((1, b"Hori "), (2, b"les"))],
        "Hori les",
    ),
    "sar fields": ([sar("les", 2), sar("Hori ", 1)], "Hori les"),
    "message_payload": ([deliver(b"", options=option(0x0424, b"x" * 600))], "x" * 600),
    "message_payload with a header": (
        [deliver(b"", esm=0x40, options=option(0x0424, HEADER + bytes([i]) + b"ab")) for i in (1, 2)],
        "abab",
    ),
    "byte 0 is an at sign": ([deliver(b"a\0b \x11")], "a@b _"),
    "class 0, GSM": ([deliver(b"Hori", coding=0x10)], "Hori"),
    "class 1, UCS-2": ([deliver("Hoří".encode(UCS2), coding=0x19)], "Hoří"),
    "class 1, binary": ([deliver(b"\xca\xfe", coding=0x15)], "[ca fe]"),
    "group F, GSM": ([deliver(b"Hori", coding=0xF1)], "Hori"),
    "group F, binary": ([deliver(b"\x01", coding=0xF5)], "[01]"),
    "message waiting, GSM": ([deliver(b"Hori", coding=0xD8)], "Hori"),
    "message waiting, UCS-2": ([deliver("Пожежа".encode(UCS2), coding=0xE0)], "Пожежа"),
    "Arabic": ([deliver("حريق في المنزل")], "حريق في المنزل"),
    "an emoji cut in two": ([part(FIRE[:2], 1, 2, coding=8), part(FIRE[2:], 2, 2, coding=8)], "🔥"),
    "an escape cut in two": ([part(b"5\x1b", 1, 2), part(b"\x65", 2, 2)], "5€"),
    "an unknown escape": ([deliver(b"a\x1bb")], "ab"),
    "an unknown optional field": ([deliver("Hori", options=option(0x1401, b"vendor"))], "Hori"),
    "a cut-off optional field": ([deliver(b"", options=option(0x0424, b"Hori les")[:-4])], "Hori"),
    "a misplaced optional field": ([deliver("Hori", options=option(0x0427, b"\2"))], "Hori"),
    "a stray zero byte": ([deliver(b"", options=b"\0" + option(0x0424, b"Hori"))], "Hori"),
    "UCS-2 labelled as GSM": ([deliver("Hoří les".encode(UCS2))], "Hoří les"),
    "UTF-8 labelled as GSM": ([deliver("Hoří".encode())], "Hoří"),
    "a national shift table": ([headed(bytes([0x24, 1, 1]), b"Yang\x1bin")], "Yangin"),
    "binary to a port": ([headed(bytes([5, 4, 11, 132, 35, 240]), b"\1\6", coding=4)], "[01 06]"),
    "marks that make no sense": ([part("Hori", 3, 2)], "Hori"),
    "words like a receipt's": ([deliver("id:1 stat:DELIVRD")], "id:1 stat:DELIVRD"),
    "no text at all": ([deliver(b"")], ""),
}


@pytest.mark.parametrize(("bodies", "expected"), DELIVERIES.values(), ids=DELIVERIES)
def test_every_form_of_delivery_is_read(bodies, expected, wait):
    arrive(*bodies)
    wait(1.1)
    assert [(message.text, message.complete) for message in incoming()] == [(expected, True)]


def test_data_sm_is_read():
    addresses = b"\0\1\1" + b"420601000001\0" + b"\0\1" + b"112\0"
    arrive(addresses + bytes([0, 0, 8]) + option(0x0424, "Hoří".encode(UCS2)), command=pdus.DATA_SM)
    assert texts() == ["Hoří"]


def test_coding_0_means_what_the_link_says():
    arrive(deliver(bytes.fromhex("e8329bfd4697d9ec37")), alphabet="packed-gsm")
    joined = [deliver(HEADER + bytes([i]) + packed(b"seven 7", 1), esm=0x40) for i in (1, 2)]
    arrive(*joined, alphabet="packed-gsm")
    arrive(deliver(b"po\xe1r @"), alphabet="latin-1")
    assert texts() == ["hellohello", "seven 7seven 7", "poár @"]


@pytest.mark.parametrize(
    ("written", "ton", "number"),
    [
        ("420601000001", 1, PHONE),
        ("+420601000001", 1, PHONE),
        ("00420601000001", 0, PHONE),
        ("420601000001", 0, PHONE),
        ("601000001", 2, PHONE),
        ("421901000001", 1, "+421901000001"),
        ("99912", 1, "99912"),
    ],
)
def test_a_sender_is_one_number_however_it_is_written(written, ton, number):
    arrive(deliver("Hori", written, ton=ton))
    assert incoming()[0].number == number


@pytest.mark.parametrize("seed", range(8))
def test_parts_join_in_any_order_from_any_link_however_often_they_come(seed, wait):
    dice = random.Random(seed)
    totals = {phone(serial): dice.randint(2, 5) for serial in range(4)}
    bodies = [
        part(f"<{i}>", i, total, number) for number, total in totals.items() for i in range(1, total + 1)
    ]
    bodies += [
        part("<1>", 1, total, number) for number, total in totals.items() for _ in range(dice.randint(0, 2))
    ]
    dice.shuffle(bodies)
    while bodies:
        some = dice.randint(1, 4)
        arrive(*bodies[:some], operator=dice.choice(["o2", "vodafone"]))
        del bodies[:some]
    wait(11)
    assert sorted((message.number, message.text) for message in incoming()) == [
        (number, "".join(f"<{i}>" for i in range(1, total + 1))) for number, total in totals.items()
    ]


def test_after_t1_the_gaps_are_marked_and_a_late_part_is_shown_as_late(wait):
    arrive(part("Hori ", 1, 3), part("Telci", 3, 3))
    wait(9)
    assert not Contact.objects.exists()
    wait(2)
    assert [(message.text, message.complete) for message in incoming()] == [("Hori […]Telci", False)]
    arrive(part("v ", 2, 3))
    wait(11)
    shown = [(message.text, message.has_late_parts) for message in incoming()]
    assert shown == [("Hori […]Telci", False), ("[…]v […]", True)]
    assert "sms.late_part" in alarms()


def test_a_late_part_reopens_a_conversation_that_has_ended(wait):
    arrive(part("Hori ", 1, 2))
    wait(11)
    first = chat(anna := seated("anna"))
    actions.end(first, anna)
    arrive(part("a je tam dite", 2, 2))
    wait(11)
    assert Contact.objects.get(ended_at=None).messages.get(direction="in").text == "[…]a je tam dite"
    assert "Hori […]" in [message.text for message in chat_of(incident_of(first))]


def test_a_part_behind_a_backlog_is_not_missing(wait):
    arrive(part("Hori ", 1, 2))
    store(part("les", 2, 2))
    wait(12)
    arrive()
    assert [(message.text, message.has_late_parts) for message in incoming()] == [("Hori les", False)]


def test_a_reference_that_is_used_again_starts_a_new_message(wait):
    arrive(part("a", 1, 2), part("b", 2, 2), part("c", 1, 2), part("d", 2, 2))
    wait(21)
    arrive(part("lost half ", 1, 2))
    arrive(part("e", 1, 2), part("f", 2, 2))
    wait(11)
    assert sorted(texts()) == ["ab", "cd", "ef", "lost half […]"]


FIRST = [("Nehoda je ", 1, 2), ("v Telci", 2, 2)]
SECOND = [("Ja jsem ", 1, 2), ("v Jihlave", 2, 2)]


@pytest.mark.parametrize("lost", [0, 1])
@pytest.mark.parametrize("order", [1, -1], ids=["in order", "reversed"])
@pytest.mark.parametrize("pause", [0, 5, 30])
def test_a_lost_part_is_never_replaced_by_one_of_the_next_text(wait, lost, order, pause):
    arrive(part(*FIRST[1 - lost]))
    wait(pause)
    arrive(*(part(*one) for one in SECOND[::order]))
    wait(12)
    assert {"Nehoda je v Jihlave", "Ja jsem v Telci"}.isdisjoint(texts())
    assert all(one[0] in "".join(texts()) for one in (FIRST[1 - lost], *SECOND))
    if pause > 10:
        assert "Ja jsem v Jihlave" in texts()


def test_a_text_that_turns_out_to_be_mixed_is_taken_apart_on_the_timeline_too(wait):
    arrive(part(*FIRST[0]), part(*SECOND[1]), part(*SECOND[0]))
    wait(11)
    assert [message.is_apart for message in incoming()] == [True, False, True]
    assert "Shown apart, since its parts may be of two texts: Nehoda je […]" in journal()


@pytest.mark.parametrize("pause", [0, 2])
def test_a_repeated_part_does_not_make_up_for_a_lost_one(wait, pause):
    arrive(*(part(*one) for one in (FIRST[1], *SECOND)))
    wait(pause)
    arrive(part(*SECOND[0]))
    wait(12)
    assert set(texts()) == {"[…]v Telci", "Ja jsem […]", "[…]v Jihlave"}


def test_the_ends_and_starts_of_three_texts_do_not_make_two(wait):
    arrive(*(part(*one) for one in (FIRST[1], *SECOND, ("Hori ", 1, 2))))
    wait(12)
    assert set(texts()) == {"[…]v Telci", "Ja jsem […]", "[…]v Jihlave", "Hori […]"}


def test_two_repeated_parts_of_two_texts_do_not_make_a_third(wait):
    arrive(*(part(*one) for one in (FIRST[1], *SECOND)))
    wait(2)
    arrive(part(*FIRST[1]), part(*SECOND[0]))
    wait(12)
    assert set(texts()) == {"[…]v Telci", "Ja jsem […]", "[…]v Jihlave"}


def test_a_repeated_part_is_not_joined_to_the_next_text(wait):
    arrive(*(part(*one) for one in FIRST))
    wait(30)
    arrive(part(*FIRST[0]), part(*SECOND[1]))
    wait(11)
    assert texts() == ["Nehoda je v Telci", "Nehoda je […]", "[…]v Jihlave"]


def test_of_two_texts_that_share_a_part_within_seconds_neither_is_trusted(wait):
    arrive(*(part(*one) for one in (FIRST[0], SECOND[1], *SECOND)))
    wait(11)
    assert set(texts()) == {"Nehoda je […]", "Ja jsem […]", "[…]v Jihlave"}


def test_a_whole_message_that_is_sent_again_is_kept(wait):
    for _ in range(2):
        arrive(deliver("Hori"), part("a", 1, 2), part("b", 2, 2))
    wait(11)
    assert sorted(texts()) == ["Hori", "Hori", "ab", "ab"]


def test_255_parts_are_joined_uncut(wait):
    arrive(*(part("x" * 153, index, 255) for index in range(255, 0, -1)))
    wait(1.1)
    assert len(Message.objects.get(direction="in").text) == 255 * 153
