"""The expected values are those printed in the rules and their annexes."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.errors import KopisError
from kopis.geo.gazetteer import settlements
from kopis.protocols import ars
from kopis.protocols.ars import Activity, Owner, RadioKind, indexes
from tests.support.outside import sample


def test_the_territories_are_the_districts_of_the_country():
    districts = {town.district: town.district_name for town in settlements()}
    assert {each.district: each.name for each in ars.TERRITORIES if each.district} == districts


def test_prefixes_codes_and_frequencies_agree_with_the_text_of_the_annexes():
    text = " ".join(sample("../specs/radio-ars.txt").read_text().split())
    prefixes = text[text.index("Praha PAA - Z") : text.index("Příloha č. 3 k")]
    codes = re.sub(
        r"\b(\d) (\d)\b", r"\1\2", text[text.index("První dvě pozice") : text.index("Příloha č. 4 k")]
    )
    shares = re.split(r" ([FGHJLMP]) ", text[text.index("Označení Určená") : text.index("Příloha č. 12 k")])
    by_frequency = dict(zip(shares[1::2], shares[2::2], strict=True))

    ours = {prefix for each in ars.TERRITORIES[1:] for prefix in each.prefixes}
    assert ours == set(re.findall(r"\bP[A-Z]{2}\b", prefixes)) - {"PAA"}
    for each in ars.TERRITORIES[1:]:
        assert re.search(
            rf"{each.name.replace('Ostrava-město', 'Ostrava')}(,|\s*$)", by_frequency[each.frequency]
        )
        if each.district and len(each.prefixes) == 1:
            assert f"{each.name} {each.prefixes[0]}" in prefixes
            assert f"{each.codes[0]} {each.name}" in codes


@pytest.mark.parametrize(
    ("code", "call_sign"),
    [
        ("69121", "PJI 121"),
        ("01590", "PHS 590"),
        ("90110", None),
        ("04100", None),
        ("89100", None),
        ("02100", None),
    ],
)
def test_a_code_gives_its_call_sign_unless_that_would_be_a_guess(code, call_sign):
    assert ars.call_sign_of(code) == call_sign


def test_every_index_has_a_group_and_four_call_signs_are_fixed():
    assert [sum(index in group for group in indexes.GROUPS) for index in range(1000)] == [1] * 1000
    assert all(indexes.post_of(index) for index in [*range(50, 200), *range(500, 700)])
    assert [str(post) for post in indexes.POSTS if post.is_fixed] == ["050", "060", "500", "560"]


@pytest.mark.parametrize(
    ("tones", "signal"),
    [
        ("691212", ars.StatusReport("69121", "2")),
        ("69121", ars.AddressedCall("69121")),
        ("6910069121", ars.AddressedCall("69100", "69121")),
        ("69221", ars.CallAnswer("69121")),
        ("69951", ars.CallAnswer("69901")),
        ("69B05", ars.Alarm("69B05")),
        ("69B05C", ars.Alarm("69B05", ars.Alerting.SIREN)),
        ("69B24B", ars.Alarm("69B24", ars.Alerting.PAGER)),
        ("69B30", ars.Confirmation("69B05")),
        ("69B80", ars.Confirmation("69B05", of_test=True)),
        *((tones, None) for tones in ("69B50", "69B25C", "69B051", "6912", "6912123", "69A05", "69121C", "")),
    ],
)
def test_the_formats_of_selective_calling(tones, signal):
    assert ars.read_sequence(tones) == signal


@given(st.from_regex(r"[0-9]{2}[0-9B][0-9]{2}([0-9BC]|-[0-9]{5})?", fullmatch=True))
def test_whatever_is_read_is_written_the_same(tones):
    signal = ars.read_sequence(tones)
    assert signal is None or signal.tones == tones


@pytest.mark.parametrize(
    ("tones", "kind", "activities"),
    [
        ("691213", None, [Activity.CONTAINED]),
        ("695213", None, [Activity.ON_PAGER]),
        ("697054", None, [Activity.EXTINGUISHED, Activity.ON_PHONE]),
        ("697057", RadioKind.VEHICLE, [Activity.READY]),
        ("691217", RadioKind.HAND, [Activity.LOCAL]),
        ("697059", None, [Activity.DISTRESS]),
    ],
)
def test_a_status_means_what_its_kind_of_radio_means(tones, kind, activities):
    assert list(ars.read_sequence(tones).activities(kind)) == activities


@pytest.mark.parametrize(
    ("sign", "owner", "kind", "fault"),
    [
        ("pji121", Owner.FIRE_SERVICE, RadioKind.VEHICLE, None),
        ("PJI 060", Owner.FIRE_SERVICE, RadioKind.HAND, None),
        ("PJI 012", Owner.MUNICIPALITY, RadioKind.HAND, None),
        ("FGA 1", Owner.COMPANY, RadioKind.BASE, None),
        ("PJI 12", Owner.FIRE_SERVICE, RadioKind.VEHICLE, "not a call sign"),
        ("PXX 121", Owner.FIRE_SERVICE, RadioKind.VEHICLE, "no prefix PXX"),
        ("KRP 170", Owner.MUNICIPALITY, RadioKind.BASE, "not of the series"),
        ("PJI 121", Owner.MUNICIPALITY, RadioKind.VEHICLE, "000–049, 700–899"),
        ("PJI 221", Owner.FIRE_SERVICE, RadioKind.VEHICLE, "outside"),
        ("PJI 951", Owner.COMPANY, RadioKind.VEHICLE, "outside"),
        ("PJI 121", Owner.FIRE_SERVICE, RadioKind.HAND, "outside"),
        ("PJI 120", Owner.FIRE_SERVICE, RadioKind.VEHICLE, "ends in 0"),
        ("PJI 131", Owner.FIRE_SERVICE, RadioKind.VEHICLE, "base PJI 130, not to PJI 120"),
    ],
)
def test_a_call_sign_keeps_to_its_owners_range(sign, owner, kind, fault):
    def check():
        ars.check_call_sign(ars.read_call_sign(sign), owner, kind, ars.read_call_sign("PJI 120"))

    if fault:
        with pytest.raises(ars.BadCallSign, match=fault):
            check()
    else:
        check()


def test_the_frequencies_are_those_of_article_35():
    national, territorial = "I K N I+ M+ G+ U Y", "F G H J L M P"
    others = "E F+ J+ K+ Q Q+ L+ N+ S S+ T T+ U+ V W W+ X X+ Y+ Z"
    pairs = [f"R{number}" for number in range(1, 11)]
    assert set(ars.FREQUENCIES) == {*f"{national} {territorial} {others}".split(), *pairs}
    assert [ars.read_frequency(name).article for name in ("r5´", "H/Q+", "E / Z")] == [45, 46, 46]
    for wrong in ("A", "R11", "K/Q", "H/G", "E/E", ""):
        with pytest.raises(ars.UnknownFrequency):
            ars.read_frequency(wrong)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("PKT 100", "Petr, Karel, Tomáš, sto"),
        ("pkt120", "Petr, Karel, Tomáš, stodvacet"),
        ("PJI 060", "Petr, Josef, Ivan, nulašedesát"),
        ("PCH 705", "Petr, Cyril, Helena, sedumsetpět"),
        ("1960", "jedna, devět, šest, nula"),
        ("123,4", "jedna, dva, tři, čárka, čtyry"),
        ("78", "sedum, osum"),
        ("9:25:11", "nuladevět, dvacetpět, jedenáct"),
        ("Chotěboř", "Chrudim, Oto, Tomáš, Emil, Božena, Oto, Řehoř"),
        ("Z\N{COMBINING CARON}ďár, W", "Žofie, Ďáblice, Adam, Rudolf, Dvojité V"),
    ],
)
def test_spelling(text, words):
    assert ", ".join(ars.spell(text)) == words


def test_a_service_number_is_spelt_in_triples():
    assert ars.spell("216039", service_number=True) == ["dvěstěšestnáct", "nulatřicetdevět"]


@given(st.text(max_size=12) | st.text("0123456789BCPJI -+/:,", max_size=12))
def test_any_text_is_explained_and_spelt_or_refused_in_words(text):
    for ask in (ars.explain, ars.spell):
        try:
            answer = ask(text)
        except KopisError as error:
            answer = error.args[0].czech
        assert answer
