import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import ecall
from tests.support.commands import kopis
from tests.support.msd import FUELS, msd

# The examples of EN 15722's three editions.
FIRST = "015C0681D54970D65C3597CA0420C41464583ADE68AC52E9BB8413F149C07414FB414F6010180813E82181823230"
SECOND = "02251C0680E30A51439E2955D43800800437F80A3105669023F8A71166932185B004150043C040"
THIRD = "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010"


def test_the_command_reads_the_standards_example_however_it_is_pasted():
    pairs = [THIRD[at : at + 2].lower() for at in range(0, len(THIRD), 2)]
    [line] = {kopis("ecall", "read", *words).stdout for words in ([f"0x{THIRD}"], pairs, [":".join(pairs)])}
    read = json.loads(line)
    assert [round(read.pop(name), 5) for name in ("latitude", "longitude")] == [52.22123, 5.2387]
    assert [round(east, 5) for _north, east in read.pop("earlier")] == [5.23898, 5.23981]
    assert read == {
        "vin": "ECALLEXAMPLE02020",
        "version": 3,
        "number": 1,
        "automatic": True,
        "test": False,
        "trusted": True,
        "vehicle_class": "M1",
        "fuels": ["petrol", "electric"],
        "direction": 90,
        "at": "2020-01-25T22:45:31+00:00",
        "occupants": 2,
        "additional": None,
    }


def test_the_older_editions_examples():
    first, second = (ecall.read(bytes.fromhex(one).ljust(140, b"\0")) for one in (FIRST, SECOND))
    assert (first.vin, first.direction, first.occupants, first.additional) == (
        "WM9VDSVDSYA123456",
        28,
        2,
        b"00FF",
    )
    assert (second.vin, second.at.isoformat()) == ("ECALLEXAMPLE02013", "2013-05-06T22:14:12+00:00")


@given(
    version=st.integers(1, 3),
    position=st.tuples(st.floats(1, 89), st.floats(-179, 179)),
    vin=st.text("0123456789ABCDEFGHJKLMNPRSTUVWXYZ", min_size=17, max_size=17),
    fuels=st.sets(st.sampled_from([*FUELS[:6], "later"])),
    kind=st.sampled_from([("c0", "M1"), ("c5", "N3"), ("c12", "L7e"), ("later", None)]),
    flags=st.tuples(*[st.booleans()] * 3),
    direction=st.integers(0, 179),
    occupants=st.none() | st.integers(0, 254),
    later=st.none() | st.binary(max_size=5),
    more=st.none() | st.binary(min_size=1, max_size=85),
)
def test_it_reads_what_asn1tools_writes(version, position, fuels, kind, flags, later, more, **same):
    own = dict(zip(("automatic", "test", "trusted"), flags, strict=True)) | same
    steps = {"first": {"north": -36, "east": 72}} | ({"second": None} if version < 3 else {})
    read = ecall.read(
        msd(
            position,
            version,
            more,
            fuels=dict.fromkeys(fuels, True),
            kind=kind[0],
            later=later,
            **own,
            **steps,
        )
    )
    assert {name: getattr(read, name) for name in own} == own | {"direction": 2 * own["direction"]}
    assert (set(read.fuels), read.vehicle_class, read.additional) == (fuels - {"later"}, kind[1], more)
    assert read.position == pytest.approx(position, abs=1e-6)
    assert read.earlier[0] == pytest.approx((position[0] - 0.001, position[1] + 0.002), abs=1e-6)


def test_what_the_vehicle_does_not_know_is_none():
    read = ecall.read(msd(north=2**31 - 1, east=2**31 - 1, seconds=0, occupants=255))
    assert (read.position, read.at, read.direction, read.occupants) == (None,) * 4
    assert (read.trusted, read.earlier, ecall.read(msd((0, 0))).position) == (False, (), None)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("", "cut off"),
        (THIRD[:-2], "cut off"),
        (f"04{THIRD[2:]}", "version 4"),
        ("0g", "hex"),
        ("03" * 141, "140"),
    ],
)
def test_a_refusal_names_its_cause(written, cause):
    with pytest.raises(ecall.BadMsd, match=cause):
        ecall.read(ecall.from_hex(written))


@given(st.sampled_from([b"", b"\1", b"\2\x50", b"\3\x50"]), st.binary(min_size=80, max_size=138))
def test_any_bytes_are_read_or_refused(head, rest):
    with suppress(ecall.BadMsd):
        read = ecall.read(head + rest)
        assert read.position is None or abs(read.position[0]) <= 90
