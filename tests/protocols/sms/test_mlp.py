from contextlib import suppress
from datetime import UTC, datetime

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from pyproj import Geod

from kopis.protocols import mlp

NUMBER = "+420601000001"
EARTH = Geod(ellps="WGS84")


def coords(*points):
    return "".join(f"<coord><X>{x}</X><Y>{y}</Y></coord>" for x, y in points)


def answer(shape, more=""):
    position = (
        f'<msid>420601000001</msid><pd><time utc_off="+0100">20261221103015</time><shape>{shape}</shape></pd>'
    )
    return f"<svc_result><eme_lia><eme_pos>{position}{more}</eme_pos></eme_lia></svc_result>".encode()


def area(name, content, **options):
    return mlp.read_answer(answer(f"<{name}>{content}</{name}>"), NUMBER, **options).area


def seen_from(origin, point):
    bearing, _, metres = EARTH.inv(origin[1], origin[0], point[1], point[0])
    return bearing % 360, metres


CORNERS = coords((49, 15), (49.2, 15.4))
RING = f"<LinearRing>{coords((49, 15), (49.2, 15.1), (49.1, 15.4), (49, 15))}</LinearRing>"
ARC = coords((50, 15)) + "<inRadius>550</inRadius><outRadius>1100</outRadius>"
ARC += "<startAngle>30</startAngle><stopAngle>120</stopAngle>"


@pytest.mark.parametrize(
    ("name", "content", "growth"),
    [
        ("Box", CORNERS, 1),
        ("LinearRing", CORNERS, 1),
        ("Polygon", f"<outerBoundaryIs>{RING}</outerBoundaryIs>", 1),
        ("MultiPolygon", f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>", 1),
        ("LineString", CORNERS, 1.1),
        ("MultiLineString", f"<LineString>{CORNERS}</LineString>", 1.1),
        ("MultiPoint", f"<Point>{coords((49, 15))}</Point><Point>{coords((49.2, 15.4))}</Point>", 1.1),
    ],
)
def test_seven_shapes_become_the_octagon_of_their_envelope(name, content, growth):
    read = area(name, content)
    assert read.centre == pytest.approx((49.1, 15.2))
    offsets = {
        (round(abs(y - 49.1) / 0.1 / growth, 6), round(abs(x - 15.2) / 0.2 / growth, 6))
        for y, x in read.outline
    }
    assert (len(set(read.outline)), offsets) == (8, {(1, 1.1), (1.1, 1)})


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("CircularArea", "<radius>900</radius>"),
        ("EllipticalArea", "<angle>10</angle><semiMajor>300</semiMajor><semiMinor>900</semiMinor>"),
    ],
)
def test_a_circle_and_an_ellipse_become_a_circle(name, size):
    read = area(name, coords((50, 15)) + size)
    assert [seen_from((50, 15), point)[1] for point in read.outline] == pytest.approx([900] * 36, rel=0.005)


@pytest.mark.parametrize(("meaning", "end"), [("bearing", 120), ("width", 150)])
def test_an_arc_becomes_a_sector_from_its_origin_with_both_radii(meaning, end):
    read = area("CircularArcArea", ARC, stop_angle=mlp.StopAngle(meaning))
    origin, first, *_, last = read.outline
    assert origin == (50, 15)
    assert (*seen_from(origin, first), *seen_from(origin, last)) == pytest.approx(
        (30, 1650, end, 1650), rel=0.005
    )
    assert shapely.Polygon(read.outline).centroid.distance(shapely.Point(read.centre)) < 1e-4


def test_a_point_in_degrees_minutes_and_seconds_with_its_time_and_cell():
    cell = "<gsm_net_param><cgi><mcc>230</mcc><lac>1630</lac><cellid>20411</cellid></cgi></gsm_net_param>"
    read = mlp.read_answer(
        answer(f"<Point>{coords(('50 01 41.160N', '15 12 02.160E'))}</Point>", cell), NUMBER
    )
    assert read.area.centre == pytest.approx((50.0281, 15.2006))
    assert (read.cell, read.measured_at) == ((1630, 20411), datetime(2026, 12, 21, 9, 30, 15, tzinfo=UTC))


def test_the_standard_service_a_namespace_and_a_doctype_are_read():
    document = answer(f"<Box>{CORNERS}</Box>").replace(b"eme_lia", b"slia").replace(b"eme_pos", b"pos")
    document = document.replace(
        b"<svc_result>", b'<!DOCTYPE a SYSTEM "MLP_SVC_RESULT.DTD"><svc_result xmlns="m">'
    )
    assert mlp.read_answer(document, NUMBER).shape == "Box"


@pytest.mark.parametrize(
    ("document", "error"),
    [
        (
            b'<svc_result><eme_lia><result resid="3">UNAUTHORIZED</result></eme_lia></svc_result>',
            mlp.MlpError,
        ),
        (b'<a><pos><msid>420601000001</msid><poserr><result resid="5"/></poserr></pos></a>', mlp.NotLocated),
        (answer(f"<Box>{CORNERS}</Box>").replace(b"000001", b"000002"), mlp.MlpError),
        (answer(f"<Point>{coords((91, 15))}</Point>"), mlp.MlpError),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', mlp.MlpError),
        (b"<html>Bad gateway", mlp.MlpError),
        (b"", mlp.MlpError),
    ],
)
def test_errors_of_the_server_and_of_the_phone_are_told_apart(document, error):
    with pytest.raises(error):
        mlp.read_answer(document, NUMBER)


def test_a_request_is_well_formed_whatever_the_password():
    request = etree.fromstring(mlp.write_request(NUMBER, "kopis", "a<&b"))
    assert (request.findtext("hdr/client/pwd"), request.findtext("eme_lir/msids/msid")) == (
        "a<&b",
        NUMBER[1:],
    )


@given(st.integers(0, 400), st.integers(0, 9), st.text("<>/-.09eN &", max_size=6))
def test_a_damaged_answer_gives_an_area_or_a_clear_error(at, cut, inserted):
    whole = answer(f"<CircularArcArea>{ARC}</CircularArcArea>")
    with suppress(mlp.MlpError, mlp.NotLocated):
        assert (
            abs(mlp.read_answer(whole[:at] + inserted.encode() + whole[at + cut :], NUMBER).area.centre[0])
            < 91
        )


@given(st.lists(st.builds(mlp.Point, st.floats(48, 51), st.floats(12, 19)), min_size=1, max_size=8))
def test_the_octagon_holds_all_points_and_no_more_than_their_box(points):
    octagon, held = shapely.MultiPoint(mlp.octagon_around(points)), shapely.MultiPoint(points)
    assert octagon.convex_hull.buffer(1e-6).covers(held)
    assert octagon.bounds == pytest.approx(held.bounds)


def test_the_stop_angle_is_a_width_unless_the_operator_says_otherwise():
    *_, last = area("CircularArcArea", ARC).outline
    assert seen_from((50, 15), last)[0] == pytest.approx(150, abs=0.5)


@pytest.mark.parametrize(("code", "error"), [(1, mlp.MlpError), (3, mlp.MlpError), (5, mlp.NotLocated)])
def test_a_failure_of_the_server_is_one_within_poserr_too(code, error):
    position = f'<eme_pos><msid>{NUMBER}</msid><poserr><result resid="{code}">X</result></poserr></eme_pos>'
    with pytest.raises(error):
        mlp.read_answer(position.encode(), NUMBER)


@pytest.mark.parametrize(
    ("shape", "error"),
    [
        (f"<Point>{coords((0, 0))}</Point>", mlp.NotLocated),
        (
            f"<CircularArcArea>{ARC.replace(coords((50, 15)), coords(('0N', '0E')))}</CircularArcArea>",
            mlp.NotLocated,
        ),
        (f"<CircularArea>{coords((50, 15))}<radius>far</radius></CircularArea>", mlp.MlpError),
    ],
)
def test_a_shape_that_says_nothing_is_no_position_and_leaves_a_good_cell(shape, error):
    with pytest.raises(error):
        mlp.read_answer(answer(shape), NUMBER)
    read = mlp.read_answer(answer(shape, "<cgi><lac>1630</lac><cellid>20411</cellid></cgi>"), NUMBER)
    assert (read.area, read.cell) == (None, (1630, 20411))


@pytest.mark.parametrize(
    ("cell", "area_code"),
    [
        ("<lte_ci>26000011</lte_ci>", 0),
        ("<tac>7</tac><eci>26000011</eci>", 7),
        ("<ecgi><cellid>26000011</cellid></ecgi>", 0),
    ],
)
def test_an_lte_cell_is_read(cell, area_code):
    more = f"<serving_cell><mcc>230</mcc><mnc>02</mnc>{cell}</serving_cell>"
    assert mlp.read_answer(answer("", more), NUMBER).cell == (area_code, 26_000_011)
