import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.patterns import BadPattern, Pattern

ALARM = "KOPIS: POPLACH  Požár, nízké budovy / Telč / Nádražní 5 / hoří střecha / kouř"


@pytest.mark.parametrize(
    ("pattern", "text", "fields"),
    [
        (
            "poplach {type}/{place} /{address}/ {description}",
            ALARM,
            {
                "type": "Požár, nízké budovy",
                "place": "Telč",
                "address": "Nádražní 5",
                "description": "hoří střecha / kouř",
            },
        ),
        ("POZAR{}/{place}/", ALARM, {"place": "Telč"}),
        ("", ALARM, {}),
        ("ZKOUŠKA {type}", ALARM, None),
        ("{type} ; {place}", ALARM, None),
        (
            "Obec: {place}\r\n{}Ulice: {address}\n{}",
            "Obec: Telč\nČást: —\nUlice: Na Posvátné\nKonec",
            {"place": "Telč", "address": "Na Posvátné"},
        ),
        ("{address} č.p. {address}, {place}", "Polní č. p. 7, Telč", {"address": "Polní 7", "place": "Telč"}),
    ],
)
def test_a_pattern_gives_the_fields_as_they_were_written(pattern, text, fields):
    assert Pattern.read(pattern).match(text) == fields


@pytest.mark.parametrize(
    ("pattern", "cause"), [("{obec}", "no field"), ("{type} {place}", "between"), ("{type", "partner")]
)
def test_a_bad_pattern_says_why(pattern, cause):
    with pytest.raises(BadPattern, match=cause):
        Pattern.read(pattern)


@given(
    st.lists(st.text("abčŘ1ßﬁ,. ", min_size=1).filter(str.strip), min_size=3, max_size=3), st.text("xy \n")
)
def test_what_is_filled_in_is_found_again(values, before):
    found = Pattern.read("#{type}|{place}\n{description}").match("{}#{}|{}\n{}".format(before, *values))
    assert list(found.values()) == [" ".join(value.split()) for value in values]


@given(st.text())
def test_no_message_breaks_it(text):
    found = Pattern.read("{type}\n{place}a{description}").match(text)
    assert found is None or all(value.split()[0] in text for value in found.values())
