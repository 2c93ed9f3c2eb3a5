from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from kopis.protocols import cap
from tests.support.machines import EXAMPLES, NO_WARNING, alert, info
from tests.support.outside import sample

EXAMPLE = (EXAMPLES / "cap-alert.xml").read_bytes()
# Each warning's first event and its count of languages.
SAMPLES = {
    "chmi-vitr.xml": [("Silný vítr", 2)] * 3,
    "chmi-bourky.xml": [
        ("Silný vítr", 2),
        ("Silné bouřky", 2),
        ("Vydatný déšť", 2),
        ("Velmi vydatný déšť", 2),
        ("Povodňová bdělost", 2),
        ("Povodňová pohotovost", 2),
    ],
    "chmi-vyhled_nebezpecnych_jevu-vysoke_teploty.xml": [
        ("Vysoké teploty", 2),
        ("Výhled nebezpečných jevů", 2),
    ],
    "canada-signed.xml": [("snowfall", 2)],
    "dwd.xml": [("STARKREGEN", 8)],
    "nws-polygons-added.xml": [("Special Weather Statement", 1)],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_real_issuers_are_read_whole(name):
    data = sample(f"cap/{name}").read_bytes()
    read, root = cap.read(data), etree.fromstring(data)
    areas = [area for block in read.infos for area in block.areas]

    assert [(group[0].event, len(group)) for group in read.warnings()] == SAMPLES[name]
    assert (read.identifier, read.faults) == (root.findtext("{*}identifier"), ())
    assert sum(len(area.polygons) for area in areas) == sum(bool(e.text) for e in root.iter("{*}polygon"))
    assert sum(len(area.geocodes) for area in areas) == len(list(root.iter("{*}geocode")))


def test_no_warning_takes_all_three_values():
    read = cap.read(alert(NO_WARNING, info("Mlha", "Minor", certainty="Unlikely")))
    assert [block.warns for block in read.infos] == [False, True]


def test_a_bad_detail_is_noted_and_the_rest_is_read():
    shapes = "<polygon>49,15 50,15</polygon><polygon>49,15\n49,16 50,16</polygon><circle>49,15 x</circle>"
    read = cap.read(alert(info(severity="Awful", area=shapes, expires="soon"), references="nonsense"))
    assert read.infos[0].areas[0].polygons == (((49, 15), (49, 16), (50, 16), (49, 15)),)
    assert len(read.faults) == 5


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"identifier": None}, "<identifier> is missing"),
        ({"sent": "now"}, "not a time"),
        ({"status": "X"}, "one of"),
    ],
)
def test_what_identifies_a_message_must_be_sound(header, cause):
    with pytest.raises(cap.BadAlert, match=cause):
        cap.read(alert(info(), **header))


@pytest.mark.parametrize("encoding", ["cp1250", "utf-16", "utf-8-sig"])
def test_a_file_saved_again_reads_the_same(encoding):
    assert cap.read(EXAMPLE.decode().encode(encoding)) == cap.read(EXAMPLE)


@pytest.fixture(scope="module")
def schema():
    return etree.XMLSchema(etree.parse(sample("cap/CAP-v1.2.xsd")))


def test_the_manuals_example_is_valid(schema):
    schema.assertValid(etree.fromstring(EXAMPLE))


@given(st.text(max_size=30), st.floats(1e9, 4e9).map(lambda seconds: datetime.fromtimestamp(seconds, UTC)))
def test_what_is_written_is_valid_and_reads_back(schema, text, sent):
    area = cap.Area(text, (((49, 15), (49, 16), (50.5, 16), (49, 15)),), (cap.Circle(49, 15, 2.5),))
    block = cap.Info(event=text, headline=text, expires=sent, areas=(area,))
    header = {"identifier": "1", "sender": "a@b", "status": cap.Status.TEST, "type": cap.MessageType.ALERT}
    written = cap.write(cap.Alert(**header, sent=sent, infos=(block,)))

    schema.assertValid(etree.fromstring(written))
    [read] = cap.read(written).infos
    assert (read.areas[0].polygons, read.areas[0].circles) == (area.polygons, area.circles)
    assert read.expires == sent.replace(microsecond=0)
    assert not text.isprintable() or read.event == text.strip()


@given(st.integers(0, len(EXAMPLE)), st.integers(0, 30), st.binary(max_size=6))
def test_a_damaged_message_is_read_or_refused_with_a_cause(at, cut, noise):
    with suppress(cap.BadAlert):
        assert cap.read(EXAMPLE[:at] + noise + EXAMPLE[at + cut :]).identifier


def test_a_feed_leads_to_its_cap_messages():
    entry = '<entry><link href="page"/><link type="application/cap+xml" href="1.xml"/></entry>'
    assert cap.links_in(f'<feed xmlns="http://www.w3.org/2005/Atom">{entry}</feed>'.encode()) == ["1.xml"]
    assert cap.links_in(b"<rss><channel><item><link> 2.xml </link></item></channel></rss>") == ["2.xml"]
    assert cap.links_in(EXAMPLE) is None
