from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import sms
from kopis.protocols.smpp import Outcome
from kopis.protocols.sms import tpdu
from tests.support import gammu

PHONE = "+420601000101"
TEXTS = [
    *("x" * length for length in (1, 7, 8, 15, 160, 161, 306, 307)),
    "Pozar {stodola} [2] ~ 5 @ konec@",
    "Požár stodoly, Mrákotín č. 12",
    "Příliš žluťoučký kůň " * 9,
    "Пожежа",
]


def test_gammu_reads_what_kopis_writes():
    parts = [sms.split(text, 7) for text in TEXTS]
    pdus = [tpdu.write_submit(part, PHONE, valid_for=timedelta(minutes=15)) for own in parts for part in own]
    read = iter(gammu.decoded(pdus))
    for text, own in zip(TEXTS, parts, strict=True):
        theirs = [next(read) for _part in own]
        assert "".join(one["text"] for one in theirs) == text
        assert {(one["number"], one["validity"]) for one in theirs} == {(PHONE, "15M")}
        if len(own) > 1:
            assert [(one["index"], one["total"]) for one in theirs] == [
                (part.index, len(own)) for part in own
            ]


@pytest.mark.parametrize("sender", [PHONE, "KOPIS", "950123"])
def test_kopis_reads_what_gammu_writes(sender):
    for text, pdus in zip(TEXTS, gammu.delivered(*((sender, text) for text in TEXTS)), strict=True):
        read = list(map(tpdu.read, pdus))
        assert (sms.join(one.part for one in read), {one.sender for one in read}) == (text, {sender})


def test_the_time_has_its_zone_and_a_report_its_outcome():
    head = "00040C9124601000101000007210202100"
    east, west = (tpdu.read(bytes.fromhex(f"{head}00{zone}0141")).sent_at for zone in ("40", "29"))
    assert (east.isoformat(), west.isoformat()) == ("2027-01-02T12:00:00+01:00", "2027-01-02T12:00:00-03:00")
    report = "00062A0C91246010001010" + "72102021000040" * 2
    outcomes = [
        tpdu.read(bytes.fromhex(report + status)).outcome for status in ("00", "01", "21", "46", "60")
    ]
    assert outcomes == [
        Outcome.DELIVERED,
        Outcome.ON_THE_WAY,
        Outcome.ON_THE_WAY,
        Outcome.FAILED,
        Outcome.FAILED,
    ]
    assert tpdu.read(bytes.fromhex(report + "00")) == tpdu.Report(42, PHONE, Outcome.DELIVERED)


@given(st.sampled_from(["", "0004", "00440C91246010001010"]), st.binary(max_size=200))
def test_any_bytes_are_read_or_refused(head, rest):
    with suppress(tpdu.BadPdu):
        read = tpdu.read(bytes.fromhex(head) + rest)
        assert isinstance(read, tpdu.Report) or isinstance(sms.join([read.part]), str)
