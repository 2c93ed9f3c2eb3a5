from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.geo.coordinates import BadPoint, Repair, read_point, read_position
from kopis.geo.distance import kilometres

# RÚIAN's address points in Praha, Brno and Ostrava: Y, X, latitude, longitude.
SURVEYED = [
    (739771.659, 1039190.646, 50.1252295, 14.4560569),
    (599131.597, 1159442.044, 49.2058917, 16.5928344),
    (479133.747, 1101052.120, 49.8335138, 18.1638329),
]


def metres(point, latitude, longitude):
    return 1000 * float(kilometres(point.latitude, point.longitude, latitude, longitude))


@pytest.mark.parametrize(("y", "x", "latitude", "longitude"), SURVEYED)
def test_s_jtsk_is_converted_whatever_its_signs_and_order(y, x, latitude, longitude):
    for north, east, repairs in [
        (-x, -y, ()),
        (x, y, (Repair.SIGN,)),
        (-x, y, (Repair.SIGN,)),
        (-y, -x, (Repair.SWAPPED,)),
        (y, x, (Repair.SWAPPED, Repair.SIGN)),
    ]:
        point = read_point(north, east, 5514)
        assert metres(point, latitude, longitude) < 1
        assert point.repairs == repairs


@pytest.mark.parametrize(
    ("north", "east", "system", "repairs"),
    [
        ("50.1252295", "14.4560569", None, ()),
        ("50.1252295", "14.4560569", "urn:ogc:def:crs:EPSG::4326", ()),
        ("50.1252295", "14.4560569", "WGS-84", ()),
        ("14.4560569", "50.1252295", "EPSG:4326", (Repair.SWAPPED,)),
        ("-50.1252295", "-14.4560569", 4326, (Repair.SIGN,)),
        ("50,1252295", " 14,4560569 ", 4326, (Repair.NOTATION,)),
        ("50.1252295N", "14.4560569E", 4326, (Repair.NOTATION,)),
        ("50°7'30.826\"N", "14° 27′ 21,805″ v. d.", None, (Repair.NOTATION,)),
        ("N 50°7.51377'", "E 14°27.36341'", None, (Repair.NOTATION,)),
        ("50.1252295", "14.4560569", 5514, (Repair.SYSTEM,)),
        ("50.1252295", "14.4560569", 9999999, (Repair.SYSTEM,)),
        ("50.1252295", "14.4560569", 32633, (Repair.SYSTEM,)),
        ("-1039190.646", "-739771.659", 4326, (Repair.SYSTEM,)),
        ("-1039190.646", "-739771.659", "S-JTSK", ()),
        ("1039190.646", "739771.659", 5513, ()),
        ("−1\xa0039\xa0190,646", "−739\xa0771,659", 5514, (Repair.NOTATION,)),
        ("-1,039,190.646", "-739,771.659", 5514, (Repair.NOTATION,)),
        ("-1.039.190,646", "-739.771,659", 5514, (Repair.NOTATION,)),
        # Web Mercator, from its formula: R·λ and R·ln tan(45° + φ/2).
        ("6467991.7", "1609240.9", 3857, ()),
        ("1609240.9", "6467991.7", 3857, (Repair.SWAPPED,)),
    ],
)
def test_each_way_of_writing_a_point_gives_that_point(north, east, system, repairs):
    point = read_point(north, east, system)
    assert metres(point, 50.1252295, 14.4560569) < 1
    assert point.repairs == repairs


def test_three_decimals_of_a_degree_are_not_thousands():
    point = read_point("49,416", "15.599")
    assert (point.latitude, point.longitude) == (49.416, 15.599)


@pytest.mark.parametrize(
    ("north", "east", "system", "cause"),
    [
        ("", "15.6", None, "missing"),
        ("north", "15.6", None, "'north' is not a coordinate"),
        (float("nan"), 15.6, None, "'nan' is not a coordinate"),
        (0, 0, 4326, "not in Czechia"),
        (48.2082, 16.3738, 4326, "not in Czechia"),
        (49.4, 49.4, 4326, "not in Czechia"),
        (5552700, 461100, 9999, "not in Czechia"),
        (49.4, -739771, None, "not in Czechia"),
    ],
)
def test_what_is_not_certain_is_refused(north, east, system, cause):
    with pytest.raises(BadPoint, match=cause):
        read_point(north, east, system)


written = st.one_of(st.text("0123456789.,- °'\"NEe"), st.text(), st.floats())


@given(written, written, st.one_of(st.text(), st.sampled_from([4326, 5514, 3857, 4978, 5703])))
def test_any_input_is_a_point_near_the_country_or_a_clear_refusal(north, east, system):
    with suppress(BadPoint):
        assert metres(read_point(north, east, system), 49.8, 15.5) < 400_000


@pytest.mark.parametrize(
    "text",
    [
        "49.1842, 15.4528",
        "49.1842,15.4528",
        "49,1842 15,4528",
        "49,1842, 15,4528",
        "49,1842;15,4528",
        "15.4528 49.1842",
        "(49.1842, 15.4528)",
        "N49.1842 E15.4528",
        "49.1842N, 15.4528E",
        "N 49°11.052', E 15°27.168'",
        "49°11'3.12\"N 15°27'10.08\"E",
        "49°11'3.12\"N15°27'10.08\"E",
        "GPS: 49°11′3,12″ s. š., 15°27′10,08″ v. d.",
        "lat=49.1842 lon=15.4528",
        "Y = 681 940,0 X = 1 152 268,0",
        "X: -1152268 Y: -681940",
        "geo:49.1842,15.4528?z=17",
        "https://maps.example/zakladni?x=15.4528&y=49.1842&z=17",
        "https://maps.example/zakladni?source=coor&id=15.4528%2C49.1842&x=15.1&y=49.5&z=12",
        "https://maps.example/maps/@49.1842,15.4528,17z",
        "https://maps.example/maps/place/Tel%C4%8D/@49.5,15.1,12z/data=!3m1!8m2!3d49.1842!4d15.4528",
        "maps.example.cz/?q=49.1842,15.4528",
        "https://maps.example/#map=17/49.1842/15.4528",
        "https://maps.example/?mlat=49.1842&mlon=15.4528#map=12/49.5/15.1",
    ],
)
def test_a_position_is_read_from_one_text(text):
    point = read_position(text)
    assert (point.latitude, point.longitude) == pytest.approx((49.1842, 15.4528), abs=2e-5)


@pytest.mark.parametrize(
    "text",
    ["", "49.1842", "Cvičná 12", "49 15", "49/15", "12,50 15,20", "47.1, 9.5", "https://maps.example/s/abc"],
)
def test_anything_else_is_no_position(text):
    with pytest.raises(BadPoint):
        read_position(text)


@given(st.text("0123456789 .,;°'\"NEXY=:/-", max_size=40))
def test_any_text_is_a_point_in_the_country_or_a_clear_error(text):
    with suppress(BadPoint):
        assert 48 < read_position(text).latitude < 52
