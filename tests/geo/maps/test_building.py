import gzip
import json
import math
import os
import struct
from pathlib import Path

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.geo.maps.source import BadMap
from tests.support.maps import Osm, at, loop

SAMPLES = Path(os.environ.get("KOPIS_SAMPLES", "none"), "map")
with_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="KOPIS_SAMPLES has no maps")


def village():
    osm = loop(name="Cvičná", ref="406").square(
        1200, 20, 12, building="house", addr__housenumber="15/22", addr__street="Cvičná"
    )
    return osm.square(0, 100, 900, landuse="forest").node((1500, 100), place="village", name="Zkušební Lhota")


def tile_of(latitude, longitude, level):
    """By the formula of OpenStreetMap's own tiles, with the fractions."""
    north = math.radians(latitude)
    return (longitude + 180) / 360 * 2**level, (
        1 - math.log(math.tan(north) + 1 / math.cos(north)) / math.pi
    ) / 2 * 2**level


def read(file, level, x, y):
    """Its labels, and its paths by kind."""
    content = gzip.decompress(stored) if (stored := file.tile(level, x, y)) else b"\2\0\0\0[]"
    length, paths = 4 + int.from_bytes(content[:4], "little"), {}
    for across, down in struct.iter_unpack("<hh", content[length:]):
        if across == -32768:
            paths.setdefault(file.facts.kinds[down // 3], []).append(path := [])
        else:
            path.append((across + path[-1][0], down + path[-1][1]) if path else (across, down))
    return json.loads(content[4:length]), paths


def contents(file):
    return file.facts.counts, file.rows("SELECT * FROM houses"), sorted(file.rows("SELECT * FROM names"))


def test_a_house_is_drawn_and_numbered_where_it_stands_and_only_from_close_by(built):
    file, (x, y) = built(village().text()), tile_of(*at(1206, 26), 14)
    labels, paths = read(file, 14, int(x), int(y))
    middle = pytest.approx((x % 1 * 8192, y % 1 * 8192), abs=2)
    assert [shapely.Polygon(ring).centroid.coords[0] for ring in paths["building"]] == [middle]
    assert [tuple(label[3:]) for label in labels if label[:2] == ["house", "15/22"]] == [middle]
    assert {("street", "Cvičná"), ("road", "406")} <= {tuple(label[:2]) for label in labels}
    assert set(read(file, 9, int(x / 32), int(y / 32))[1]) == {"forest", "tertiary"}


@settings(max_examples=12)
@given(st.integers(-3000, 3000), st.integers(-3000, 3000), st.integers(50, 6000))
def test_the_tiles_together_hold_a_wood_whole(built, east, north, side):
    file = built(loop().square(east, north, side, natural="wood").text())
    (left, bottom), (right, top) = tile_of(*at(east, north), 14), tile_of(*at(east + side, north + side), 14)
    tiles = [(x, y) for x in range(int(left), int(right) + 1) for y in range(int(top), int(bottom) + 1)]
    rings = [ring for place in tiles for ring in read(file, 14, *place)[1]["forest"]]
    area = sum(shapely.Polygon(ring).intersection(shapely.box(0, 0, 8192, 8192)).area for ring in rings)
    assert area / 8192**2 == pytest.approx((right - left) * (bottom - top), rel=0.01)


def test_order_and_packing_do_not_matter(built):
    expected = contents(built(text := village().text()))
    assert contents(built(village().text(reversed))) == expected
    assert contents(built(gzip.compress(text.encode()))) == expected
    assert contents(built(b"\xef\xbb\xbf" + text.replace("><", ">\r\n<").encode())) == expected


def test_a_way_that_lacks_a_node_keeps_the_rest_and_is_counted(built):
    counts = built(village().text(without=[(2000, 1000), (1212, 32)])).facts.counts
    assert (counts["kilometres"], counts["broken"], counts["buildings"]) == (4, 1, 0)


def test_it_is_cut_to_an_area(built):
    counts = built(village().text(), shapely.Point(at(0, 0)[::-1]).buffer(0.003)).facts.counts
    assert (counts["kilometres"], counts["buildings"]) == (1, 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (village().text()[:-200], "cut off"),
        (gzip.compress(village().text().encode())[:-30], "cut off"),
        ("name;latitude\nTelč;49", "not OpenStreetMap"),
        ("<gpx></gpx>", "not OpenStreetMap"),
        ('<osmChange version="0.6"><create/></osmChange>', "changes or history"),
        (b"", "not OpenStreetMap"),
        (Osm().node((0, 0), place="village", name="Lhota").text(), "no roads"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused_with_its_cause(built, content, cause):
    with pytest.raises(BadMap, match=cause):
        built(content)


@with_samples
def test_a_websites_export_gives_the_same_as_the_sorted_file(built):
    file = built(SAMPLES / "jenstejn.osm.pbf")
    assert contents(built(SAMPLES / "jenstejn-unsorted.osm.gz")) == contents(file)
    assert file.facts.counts["addresses"] == gzip.decompress(
        (SAMPLES / "jenstejn-unsorted.osm.gz").read_bytes()
    ).count(b'"addr:housenumber"')


@with_samples
@pytest.mark.parametrize("share", [0.001, 0.3, 0.7, 0.999])
def test_a_real_file_that_is_cut_off_is_refused(built, share):
    whole = (SAMPLES / "jenstejn.osm.pbf").read_bytes()
    with pytest.raises(BadMap, match="cut off"):
        built(whole[: int(len(whole) * share)])
