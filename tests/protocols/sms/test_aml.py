from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import aml
from tests.support.pdus import packed

V1 = 'A"ML=1;lt=+50.02810;lg=+015.20060;rd=12;top=20261221093015;lc=68;pm=G;si=230010000000000;mnc=01;ml=102'
V2 = 'A"ML=2;en=112;et=1797845410;lo=50.02810,15.20060,12.4;lt=5;lc=68;lz=265.0,4.5;ls=F;nc=23001;lg=cs-CZ'
MEASURED = datetime(2026, 12, 21, 9, 30, 15, tzinfo=UTC)


def test_version_1():
    assert aml.read_text(V1) == aml.Report(
        aml.Position(50.0281, 15.2006, "satellite", 12, 68, None, MEASURED)
    )


def test_version_2_gives_lt_and_lg_other_meanings():
    report = aml.read_text(V2)
    assert report.position == aml.Position(50.0281, 15.2006, "fused", 12.4, 68, 265, MEASURED)
    assert report.language == "cs-CZ"


def test_a_data_sms_is_the_packed_text():
    assert packed(V1.encode()).startswith(bytes.fromhex("415193d9"))
    assert aml.read_data(packed(V1.encode())) == aml.read_text(V1)
    assert aml.read_data(b"other") is None


def test_a_form():
    form = {
        "latitude": "50.0281",
        "longitude": "15.2006",
        "accuracy": "9",
        "confidence": "0.68",
        "source": "wifi",
    }
    report = aml.read_form(
        {f"location_{key}": value for key, value in {**form, "time": "1797845415000"}.items()}
    )
    assert report.position == aml.Position(50.0281, 15.2006, "wifi", 9, 68, None, MEASURED)


def test_a_wrong_length_is_only_a_warning():
    report = aml.read_text(V1.replace("ml=102", "ml=7"))
    assert (report.position.radius, len(report.warnings)) == (12, 1)


@pytest.mark.parametrize(
    "text",
    [
        'A"ML=1;lt=+00.00000;lg=+000.00000;rd=N',
        'A"ML=2;en=112;ls=U',
        'A"ML=1;lt=nan;lg=15',
        'A"ML=2;lo=95,15',
    ],
)
def test_no_fix_is_no_position(text):
    assert aml.read_text(text).position is None


def test_a_persons_own_words_are_never_taken_for_aml():
    assert aml.read_text(f"{V1} pomoc, hoří!") is None


@given(
    st.dictionaries(st.sampled_from(["lt", "lg", "lo", "et", "top", "rd", "ml"]), st.text("0159.,-e+N")),
    st.integers(1, 2),
)
def test_any_fields_give_a_position_on_earth_or_none(fields, version):
    report = aml.read_text(
        f'A"ML={version};x=1' + "".join(f";{key}={value}" for key, value in fields.items())
    )
    assert not report.position or (
        abs(report.position.latitude) <= 90 and abs(report.position.longitude) <= 180
    )


def test_the_altitude_of_version_1_and_the_certainty_of_a_form_are_read():
    assert aml.read_text('A"ML=1;lt=+50.02810;lg=+015.20060;rd=12;al=265;pm=G').position.altitude == 265
    form = {"location_latitude": "50.0281", "location_longitude": "15.2006", "location_certainty": "83"}
    assert aml.read_form(form).position.confidence == 83
