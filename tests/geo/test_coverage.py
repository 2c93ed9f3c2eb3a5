import io
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread
from pyproj import Geod, Transformer

from kopis.errors import KopisError
from kopis.geo.acoustics import Sound, Surroundings
from kopis.geo.coverage import Community, Situation, Study, as_features, findings_of, picture_of, propose
from kopis.geo.sirens import Siren

# Metres east and north of a field near Telč, by a projection that the model does not use.
TO_DEGREES = Transformer.from_crs("+proj=aeqd +lat_0=49.25 +lon_0=15.4 +datum=WGS84", 4326, always_xy=True)
REACH = Sound().reach_m(Surroundings())


def land(shape):
    return shapely.transform(shape, lambda points: np.column_stack(TO_DEGREES.transform(*points.T)))


def plot(wide, high, east=0):
    return land(shapely.box(east - wide / 2, -high / 2, east + wide / 2, high / 2))


def siren(east=0, north=0, kind="electronic", **facts):
    return Siren(f"{kind} {east}", kind, *TO_DEGREES.transform(east, north)[::-1], **facts)


def found(*arguments, **options):
    return {finding.clause: finding for finding in findings_of(Study(*arguments, **options))}


def test_the_covered_share_is_that_of_the_discs():
    study = Study([siren(), siren(5000, 5000)], plot(10_000, 10_000))
    assert study.km2 == pytest.approx(100, rel=1e-4)
    assert study.covered_share == pytest.approx(1.25 * math.pi * REACH**2 / 1e8, rel=0.01)
    assert found([siren()], plot(1000, 1000)) == {}


@given(st.lists(st.tuples(st.integers(-400, 400), st.integers(-400, 400)), min_size=3, max_size=9))
def test_the_grid_holds_just_the_cells_that_are_in_the_area(corners):
    area = shapely.make_valid(land(shapely.Polygon(corners)), method="structure", keep_collapsed=False)
    if area.area > 1e-7:
        grid = Study([], area).grid
        x, y = np.meshgrid(grid.longitudes[::3], grid.latitudes[::3])
        differ = shapely.contains_xy(area, x, y) != grid.inside[::3, ::3]
        assert (shapely.distance(area.boundary, shapely.points(x[differ], y[differ])) < 1e-9).all()


def test_a_signal_must_be_65_dba_and_6_db_above_the_background():
    assert found([siren()], plot(1900, 1900))["6.10"].facts["needed_db"] == 65
    assert "6.10" not in found([siren()], plot(1000, 1000), surroundings=Surroundings(59))
    assert found([siren()], plot(1000, 1000), surroundings=Surroundings(70))["6.10"].facts["needed_db"] == 76


def test_more_than_120_dba_on_the_ground_is_found():
    finding = found([siren(rating_db=118, height_m=9)], plot(500, 500))["6.11"]
    assert finding.facts["level_db"] == pytest.approx(118 + 20 * math.log10(30 / 7.5), abs=0.1)
    assert finding.facts["radius_m"] == pytest.approx(math.sqrt((30 / 10**0.1) ** 2 - 7.5**2), abs=0.2)
    assert "6.11" not in found([siren(rating_db=118, height_m=30)], plot(500, 500))


@pytest.mark.parametrize(
    ("km2", "exception"), [(4, "none needed"), (4.1, "6.4"), (6, "6.4"), (8, "6.5"), (8.1, None)]
)
def test_a_device_serves_4_km2_unless_more_is_allowed(km2, exception):
    findings = found(
        [siren(-500), siren(500), siren(0, kind="panel"), siren(0, 4000)], plot(km2 * 1000, 2000)
    )
    assert (findings["6.2"].facts["exception"] if "6.2" in findings else "none needed") == exception


def test_each_municipality_needs_its_own_device():
    west, east = plot(600, 600, -300), plot(600, 600, 300)
    towns = [Community.all_over(west, "Dolní", "", 900), Community.all_over(east, "Horní", "", 501)]
    findings = found([siren(-100)], west | east, towns)
    assert findings["6.3"].facts["municipalities"] == ["Dolní", "Horní"]
    assert findings["2.1.7.5"].facts == {"municipality": "Horní", "people": 501}
    assert found([siren(-100), siren(100)], west | east, towns) == {}
    assert "2.1.7.5" not in found([], east, [Community.all_over(east, "Horní", "", 500)])


def test_a_large_municipality_is_not_excused_by_its_neighbours_sirens():
    town, village = plot(5000, 1000, -2500), plot(1000, 1000, 500)
    towns = [Community.all_over(town, "Dlouhá", "", 0), Community.all_over(village, "Malá", "", 0)]
    assert found([siren(-2500), siren(500)], town | village, towns)["6.2"].facts["municipality"] == "Dlouhá"


def test_an_address_system_needs_branches_for_a_large_town_or_separate_parts():
    system = siren(kind="address-system", spread_m=900)
    assert found([system], plot(3000, 3000))["6.6"].facts["branches"] == 3
    assert found([system], plot(1000, 1000)) == {}
    assert found([system], plot(400, 400, -500) | plot(400, 400, 500))["6.7"].facts["branches"] == 2
    assert "2025, 6.9" in found([system, siren(600)], plot(1000, 1000))


def test_neighbours_must_overlap_where_the_land_between_is_built_up():
    pairs = [siren(east) for east in (-2000, -1000, 1000, 2000)]
    finding = found(pairs, plot(5000, 500))["6.18"]
    assert finding.facts["gap_m"] == pytest.approx(2000 - 2 * REACH, abs=2)
    assert {one.name for one in finding.sirens} == {"electronic -1000", "electronic 1000"}
    assert "6.18" not in found(pairs, plot(1500, 500, -1500) | plot(1500, 500, 1500))


def test_all_of_a_planning_zone_must_be_covered():
    assert "2.1.7" in found([siren()], plot(1900, 1900), is_zone=True)
    assert "2.1.7" not in found([siren()], plot(1900, 1900)) | found([siren()], plot(900, 900), is_zone=True)


def test_faulty_sirens_are_silent_now_and_rotary_ones_too_in_a_blackout():
    sirens = [siren(-2000), siren(0, faulty=True), siren(2000, kind="rotary", rating_db=103)]
    area = plot(6000, 2000)
    studies = [
        Study(sirens, area, [Community.all_over(area, "A", "", 12_000)], situation=one) for one in Situation
    ]
    one_disc = math.pi * REACH**2 / 1000
    assert [12_000 - study.people_left_out for study in studies] == pytest.approx(
        [3 * one_disc, 2 * one_disc, one_disc], rel=0.04
    )


# Published optima: n equal circles cover a unit square with radii of 0.707, 0.559, 0.504, 0.354 and 0.326.
@pytest.mark.parametrize(("radius", "fewest"), [(0.72, 1), (0.58, 2), (0.53, 3), (0.37, 4), (0.345, 5)])
def test_the_proposal_closes_a_square_with_the_fewest_sites_there_can_be(radius, fewest):
    area = plot(REACH / radius, REACH / radius)
    sites = propose(Study([], area))
    assert len(sites) == fewest
    assert Study([Siren("", "electronic", *site) for site in sites], area).covered_share == 1


def test_the_proposal_uses_the_sirens_that_stand_and_refuses_a_whole_countryside():
    area = plot(6000, 3000) | plot(20, 20, 9000)
    standing = [siren(-2000), siren(1500, 700)]
    sites = propose(Study(standing, area))
    closed = Study([*standing, *(Siren("", "electronic", *site) for site in sites)], area)
    assert (closed.covered_share, propose(closed)) == (1, [])
    with pytest.raises(KopisError, match="more than 60"):
        propose(Study([], plot(15_000, 15_000)))


def test_the_export_and_the_picture_show_the_same_gap():
    study = Study([siren(0, 1000)], plot(2000, 2000))
    layers = {one["properties"]["layer"]: one for one in as_features(study, findings_of(study))["features"]}
    gap = Geod(ellps="WGS84").geometry_area_perimeter(shapely.geometry.shape(layers["gap"]["geometry"]))[0]
    assert gap / 4e6 == pytest.approx(1 - study.covered_share, abs=0.003)
    assert layers["finding"]["properties"]["clause"] == "6.10"
    pixels = imread(io.BytesIO(picture_of(study)))
    is_red = pixels[..., 0] > pixels[..., 2]
    assert is_red.mean() == pytest.approx(1 - study.covered_share, abs=0.003)
    assert is_red[-1].all()  # the siren is in the north, at the top
