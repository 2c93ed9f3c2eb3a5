import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.geo.maps.road_tags import limit_in
from kopis.geo.maps.tasks import Tasks
from kopis.geo.maps.trips import Conditions, NoRoad, Station
from tests.support.maps import Osm, at, loop, metres_between, motorway

# 36 km/h are ten metres a second.
ENGINE = Conditions((108, 72, 72, 72, 36, 36, 36, 36, 36, 36), 0, 18, 3.3)
WEST, EAST = (0, 0), (3000, 0)


@pytest.fixture(scope="module")
def drive(built):
    def trip(osm, start=WEST, end=EAST, **conditions):
        [found] = Tasks(None).trips(
            built(osm.text()).path, replace(ENGINE, **conditions), [at(*start)], at(*end), True
        )
        return found

    return trip


def point(east, north):
    return shapely.Point(at(east, north)[::-1]).wkb


def box(west, south, east, north):
    return shapely.box(*at(west, south)[::-1], *at(east, north)[::-1]).wkb


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 3000, 3000),
        ({"oneway": "yes"}, 3000, 5000),
        ({"oneway": "-1"}, 5000, 3000),
        ({"junction": "roundabout"}, 3000, 5000),
        ({"highway": "motorway"}, 3000, 5000),
        ({"highway": "motorway", "oneway": "no"}, 3000, 3000),
        ({"oneway": "yes", "oneway__emergency": "no"}, 3000, 3000),
        ({"maxweight": "12"}, 5000, 5000),
        ({"maxweight": "18"}, 3000, 3000),
        ({"maxweight": "3.5", "maxweight__conditional": "none @ destination"}, 3000, 3000),
        ({"maxheight": "3,2 m"}, 5000, 5000),
        ({"maxheight": "3.3"}, 3000, 3000),
        ({"maxheight": "default"}, 3000, 3000),
        ({"access": "no"}, 5000, 5000),
        ({"access": "no", "emergency": "designated"}, 3000, 3000),
        ({"access": "private"}, 5000, 5000),
        ({"highway": "track"}, 5000, 5000),
        ({"highway": "footway"}, 5000, 5000),
        ({"highway": "construction"}, 5000, 5000),
        ({"maxspeed": "10"}, 5000, 5000),
    ],
)
def test_what_a_way_allows(drive, tags, there, back):
    assert (drive(loop(**tags)).metres, drive(loop(**tags), EAST, WEST).metres) == pytest.approx(
        (there, back), rel=0.005
    )


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ({"barrier": "bollard"}, 5000),
        ({"barrier": "gate", "emergency": "yes"}, 3000),
        ({"barrier": "toll_booth"}, 3000),
        ({"barrier": "height_restrictor", "maxheight": "2.1"}, 5000),
    ],
)
def test_what_a_barrier_allows(drive, tags, metres):
    assert drive(loop().node((1500, 0), **tags)).metres == pytest.approx(metres, rel=0.005)


def test_a_road_is_open_up_to_its_gate_from_both_sides(drive):
    osm = loop().node((1500, 0), barrier="gate")
    assert [drive(osm, end=(east, 0)).metres for east in (1400, 1600)] == pytest.approx(
        [1400, 4400], rel=0.005
    )


@pytest.mark.parametrize(
    ("written", "limit"),
    [
        ("3.5", 3.5),
        ("7,5 t", 7.5),
        ("7500 kg", 7.5),
        ("12'6\"", 3.81),
        ("30 mph", 48.27),
        ("none", math.inf),
        ("0", math.inf),
    ],
)
def test_a_limit_has_its_unit(written, limit):
    assert limit_in(written) == pytest.approx(limit, rel=0.001)


def test_a_lighter_vehicle_crosses_a_weak_bridge(drive):
    assert drive(loop(maxweight="3.5"), tonnes=3).metres == pytest.approx(3000, rel=0.005)


def test_a_track_serves_the_last_stretch_and_the_rest_is_off_the_road(drive):
    osm = loop().road(EAST, (3000, -500), highway="track").road((3000, -500), (3000, -900), highway="track")
    trip = drive(osm, end=(3100, -800))
    assert (trip.metres, trip.off_road, trip.seconds) == pytest.approx((3900, 100, 380 + 36), rel=0.01)


def test_of_two_ways_between_two_junctions_the_faster_counts_alone(drive):
    trip = drive(loop(highway="primary"))
    assert (trip.seconds, trip.metres) == pytest.approx((250, 3000), rel=0.005)


def test_a_bridge_is_no_junction(drive):
    osm = (
        Osm()
        .road((0, 0), (2000, 0), (2000, 1000), (1000, 1000))
        .road((1000, 1000), (1000, -1000), bridge="yes")
    )
    assert drive(osm, end=(1000, -500)).metres == pytest.approx(5500, rel=0.005)


def test_a_motorway_gives_both_directions(drive):
    trip = drive(motorway(), (0, 0), (2000, -10))
    assert (trip.seconds, trip.opposite_seconds) == pytest.approx((2000 / 30 + 1, 18_000 / 30 + 3), rel=0.01)


def test_a_house_beside_a_motorway_is_reached_by_its_street(drive):
    osm = motorway().road((0, -500), (3000, -500), (3000, -200))
    assert drive(osm, (0, -500), (3000, -70)).metres == pytest.approx(3430, rel=0.005)


@pytest.mark.parametrize(
    ("closed", "end", "metres"),
    [
        (point(1500, 20), EAST, 5000),
        (point(1500, 0), (1300, 0), 1300),
        (point(1500, 0), (1700, 0), 4300),
        (point(1500, 0), (1500, 0), 1500),
        (box(1400, -100, 1600, 100), EAST, 5000),
        (point(1500, 200), EAST, 3000),
    ],
    ids=["around", "before", "behind", "at", "an area", "no road there"],
)
def test_a_closure_is_driven_around_or_up_to(drive, closed, end, metres):
    assert drive(loop(), end=end, closed=(closed,)).metres == pytest.approx(metres, rel=0.005)


def test_each_unit_enters_a_closed_area_at_its_own_edge(drive):
    trips = [drive(loop(), start, (1500, 0), closed=(box(1300, -100, 1600, 100),)) for start in (WEST, EAST)]
    assert [(trip.metres, trip.seconds, trip.is_through_closure) for trip in trips] == [
        (pytest.approx(1500, rel=0.005), pytest.approx(150 + slowly, abs=3), True) for slowly in (72, 36)
    ]


def test_a_motorway_that_is_closed_behind_a_crash_is_still_its_way(drive):
    osm = motorway().road((0, -500), (5000, -500), (5000, 500))
    trip = drive(osm, (0, 0), (5100, -10), closed=(point(2500, -10),))
    assert (trip.metres, trip.seconds) == pytest.approx((5110, 171 + 180), rel=0.01)
    assert trip.is_through_closure


@pytest.mark.parametrize("osm", [loop(access="no"), loop().node((1500, 0), barrier="gate")])
def test_the_centre_opens_what_is_shut(drive, osm):
    assert drive(osm, opened=(point(1450, 0),)).metres == pytest.approx(3000, rel=0.005)


def test_without_a_road_it_goes_by_air_and_says_why(drive):
    cut = (box(1400, -100, 1600, 1100),)
    trips = drive(loop(), end=(9000, 0)), drive(loop(), (9000, 0), WEST), drive(loop(), closed=cut)
    assert [trip.no_road for trip in trips] == [NoRoad.AT_END, NoRoad.AT_START, NoRoad.BETWEEN]
    assert [trip.metres for trip in trips] == pytest.approx([9000, 9000, 3000], rel=0.005)


def test_a_start_off_the_map_does_not_fail_the_others(built):
    trips = Tasks(None).trips(built(loop().text()).path, ENGINE, [(50, 14), at(*WEST)], at(*EAST), False)
    assert [trip.by_road for trip in trips] == [False, True]


CORNERS = list(product(range(0, 2000, 500), repeat=2))
STREETS = [
    (one, other) for one in CORNERS for other in CORNERS if one < other and math.dist(one, other) == 500
]


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from(["no", "yes", "-1"]), st.booleans()),
        min_size=len(STREETS),
        max_size=len(STREETS),
    ),
    st.sampled_from(CORNERS),
)
def test_times_are_those_of_floyd_and_warshall_and_each_line_is_as_long_as_its_trip(built, kinds, end):
    osm, seconds = (
        Osm(),
        {(one, other): 0 if one == other else math.inf for one in CORNERS for other in CORNERS},
    )
    for (one, other), (one_way, is_fast) in zip(STREETS, kinds, strict=True):
        one_way = (
            "no" if one[0] == other[0] or one[1] == 0 else one_way
        )  # so that every corner can be reached
        osm.road(one, other, highway="primary" if is_fast else "tertiary", oneway=one_way)
        for pair in [(one, other)] * (one_way != "-1") + [(other, one)] * (one_way != "yes"):
            seconds[pair] = 25 if is_fast else 50
    for by, one, other in product(CORNERS, repeat=3):
        seconds[one, other] = min(seconds[one, other], seconds[one, by] + seconds[by, other])
    trips = Tasks(None).trips(built(osm.text()).path, ENGINE, [at(*one) for one in CORNERS], at(*end), True)
    assert [trip.seconds for trip in trips] == pytest.approx(
        [seconds[one, end] for one in CORNERS], rel=0.005, abs=0.1
    )
    drawn = [sum(metres_between(*step) for step in pairwise(trip.line)) for trip in trips]
    assert drawn == pytest.approx([trip.metres for trip in trips], rel=0.005, abs=4)


def test_each_unit_arrives_once_whichever_end_of_a_road_it_comes_by(built):
    stations = [Station(at(0, 0), 120), Station(at(6000, 0), 600), Station((50, 14), 0)]
    homes = np.array([at(*home)[::-1] for home in ((1000, 20), (5000, 20), (3000, 5000))])
    path, area = built(Osm().road((0, 0), (6000, 0)).text()).path, shapely.from_wkb(box(-99, -99, 7000, 99))
    found = Tasks(None).arrivals(path, ENGINE, stations, area, homes)
    expected = [[220, 1100, math.inf], [620, 700, math.inf], [math.inf] * 3]
    assert (found.homes, found.stations_without_road) == (pytest.approx(np.array(expected), abs=15), [2])
