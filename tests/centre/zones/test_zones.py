import json

import pytest
import shapely

from kopis.centre.core.errors import Refused
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request
from kopis.geo.shapes import square_kilometres
from kopis.protocols.jsvv import Layer
from tests.support.desk import Desk, words
from tests.support.dispatch import TELC
from tests.support.radio import REGION, story_of

NORTH, EAST = 1 / 111_200, 1 / 72_900  # a metre at Telč, in degrees


def beside(east, north=0):
    return TELC[0] + north * NORTH, TELC[1] + east * EAST


@pytest.fixture
def desk(browse, saved):
    (desk := Desk(browse, number=None)).open(saved("leak-air").pk)
    return desk


@pytest.fixture
def sirens(load, configure):
    """One 670 m to the east, and one 5 km to the north."""
    configure(pocsag=[{"region": REGION, "audio": "tcp://127.0.0.1:1"}])
    networks.enrol("layer 1", REGION, Layer.FIRST, 63)
    rows = [
        f"{name};electronic;{at[0]};{at[1]};{address}"
        for name, at, address in (("Škola", beside(670), 1001), ("Daleko", beside(0, 5000), 1002))
    ]
    load("sirens", "\n".join(["name;kind;lat;lon;pocsag_address", *rows]))


def test_a_sector_lies_downwind(desk):
    desk.post(f"{desk.url}zone/save/", radius=100, wind_from=270, reach=1000, un_number="UN 1005")
    area = desk.incident.zone.area
    inside = [
        shapely.intersects_xy(area, *beside(*at)[::-1])
        for at in ((950, 0), (500, 170), (-90, 0), (500, 200), (-110, 0), (1050, 0))
    ]
    assert inside == [True, True, True, False, False, False]
    assert square_kilometres(area) == pytest.approx(3.1416 * (0.1**2 * 8 / 9 + 1 / 9), rel=0.01)
    assert story_of(desk.incident)[-1] == "Zone of 100 m, 1000 m downwind of a wind from 270°, UN 1005"


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        ({"radius": ""}, "Radius"),
        ({"reach": 500}, "needs both"),
        ({"reach": 50, "wind_from": 0}, "beyond the radius"),
        ({"un_number": "268"}, "lower one"),
    ],
)
def test_a_faulty_zone_is_refused_with_its_cause(desk, wrong, fault):
    assert fault in desk.post(f"{desk.url}zone/save/", **{"radius": 100} | wrong).text


@pytest.mark.parametrize(("un_number", "preset"), [("", "chemical-accident"), ("2915", "radiation-accident")])
def test_the_warning_starts_from_the_zone_and_takes_the_sirens_that_are_heard_in_it(
    desk, sirens, un_number, preset
):
    desk.post(f"{desk.url}zone/save/", radius=300, un_number=un_number)
    start = json.loads(
        desk.get(f"/warning/?incident={desk.incident.pk}").get_element_by_id("compose").get("data-start")
    )
    planned = preview(Request(**start), desk.user)
    assert (start["preset"], planned.sirens, planned.choice.heard) == (preset, 1, 1)
    assert 0.1 < planned.choice.unheard_share < 0.9  # its far side is a kilometre from the siren


def test_any_area_with_no_siren_inside_takes_those_that_are_heard_unless_told_not_to(sirens, dispatcher):
    circle = {"latitude": TELC[0], "longitude": TELC[1], "radius_m": 300}
    assert preview(Request(preset="general-warning", circle=circle), dispatcher).sirens == 1
    with pytest.raises(Refused, match="no warning device"):
        preview(Request(preset="general-warning", circle=circle, heard=False), dispatcher)
    around_the_far_one = circle | {"latitude": beside(0, 2600)[0], "radius_m": 2500}
    counts = [
        preview(Request(preset="general-warning", circle=around_the_far_one, heard=heard), dispatcher).sirens
        for heard in (None, True)
    ]
    assert counts == [1, 2]


def test_the_addresses_inside_are_a_checklist_that_outlasts_a_change_of_the_wind(desk, load):
    houses = [
        f"{number};588024;Telč;Telč;Cvičná;{number};{at[0]};{at[1]}"
        for number, at in enumerate((beside(400), beside(50), beside(-400)), 1)
    ]
    load(
        "addresses",
        "\n".join(
            [
                "Kód ADM;Kód obce;Název obce;Název části obce;Název ulice;Číslo domovní;latitude;longitude",
                *houses,
            ]
        ),
    )
    load("points", "kind;name;lat;lon;note\nobject;Školka;{};{};40 dětí".format(*beside(200)))
    page = f"{desk.url}zone/"

    def rows():
        return words(desk.get(page).xpath("//*[@id='zone-list']//li/span[1]"))

    desk.post(f"{page}save/", radius=100, wind_from=270, reach=500)
    assert rows() == ["Telč, Cvičná 2 50 m", "Školka 199 m 40 dětí", "Telč, Cvičná 1 399 m"]
    desk.post(f"{page}visit/", address="Telč, Cvičná 1", result="evacuated", people=3)
    assert "2Not visited 3People evacuated" in desk.reads("zone-counts", page)
    desk.post(f"{page}save/", radius=100, wind_from=90, reach=500)
    assert rows()[1:] == ["Telč, Cvičná 3 399 m", "Telč, Cvičná 1 not on the zone’s list"]
