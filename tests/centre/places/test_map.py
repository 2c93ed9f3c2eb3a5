"""The map's import, its tiles, and the roads as the API and the pages give them."""

import gzip
import io
import json
import time
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job
from kopis.centre.incidents.models import Incident
from kopis.centre.places import link, maps, parameters, roads
from kopis.centre.places.models import MapImport, RoadChange
from kopis.centre.proposals.plan import entries_for
from kopis.errors import KopisError
from tests.support import texts
from tests.support.desk import Desk, words
from tests.support.maps import at, loop, motorway

HTMX = {"HX-Request": "true"}


@pytest.fixture
def route(client, bearer, dispatcher):
    headers = bearer(dispatcher)

    def ask(start=(0, 0), end=(3000, 0), **more):
        ends = {"from": "{},{}".format(*at(*start)), "to": "{},{}".format(*at(*end))}
        return client.get("/api/v1/routes", ends | more, headers=headers).json()

    return ask


def change(client, geometry, minutes=60, **more):
    until = f"{timezone.localtime() + timedelta(minutes=minutes):%Y-%m-%dT%H:%M}"
    return client.post(
        "/map/roads/",
        {"shape": json.dumps(geometry), "reason": "Strom", "until": until, **more},
        headers=HTMX,
    )


def point(east, north):
    return {"type": "Point", "coordinates": at(east, north)[::-1]}


def add_units(load, **bases):
    rows = "".join("{};professional;{};{}\n".format(name, *at(*base)) for name, base in bases.items())
    load("units", f"name;kind;latitude;longitude\n{rows}")


def test_a_route_goes_by_air_until_there_is_a_map_and_then_by_vehicle_and_speed(load, route):
    assert (route()["by_road"], route()["no_road"], route()["metres"]) == (
        False,
        "no-map",
        pytest.approx(3000, rel=0.005),
    )
    load("map", loop(maxweight="5").text())
    found = route()
    assert (found["by_road"], found["metres"], found["seconds"]) == (
        True,
        pytest.approx(5000, rel=0.005),
        pytest.approx(360, abs=2),
    )
    assert route(vehicle="car")["metres"] == pytest.approx(3000, rel=0.005)
    parameters.KMH["tertiary"].set(100, by=COMMAND_LINE)
    assert route()["seconds"] == pytest.approx(180, abs=2)
    assert route(end=(50_000, 0))["no_road"] == "no-road-at-end"
    for wrong in ({"to": "49.1"}, {"to": "nan,15"}, {"from": "95,15"}, {"vehicle": "tank"}):
        assert "detail" in route(**wrong)


def test_a_bad_file_and_a_dry_run_leave_the_old_map_and_a_good_one_replaces_it(load, route, tmp_path):
    load("map", loop().text())
    other = loop(oneway="-1").text()
    (whole := tmp_path / "whole.osm").write_text(other)
    with pytest.raises(KopisError, match="cut off"):
        load("map", other[:-100])
    with pytest.raises(KopisError, match="not of this region"):
        run_import("map", Job(whole, COMMAND_LINE, region="CZ010"))
    assert load("map", other, dry_run=True).remarks[0].startswith("Roads: 6 km.")
    assert route()["metres"] == pytest.approx(3000, rel=0.005)
    load("map", other)
    assert route()["metres"] == pytest.approx(5000, rel=0.005)
    assert list(maps.home().iterdir()) == [maps.current().path]


def test_one_import_runs_at_a_time_unless_the_other_has_died(load, wait):
    MapImport.objects.create(pk=1, source="other.osm", is_dry=False, seen_at=timezone.now())
    with pytest.raises(Refused, match=r"other\.osm is being imported"):
        load("map", loop().text())
    wait(31)
    assert load("map", loop().text()).counts["added"] == 1


def test_only_an_administrator_of_the_whole_country_imports_it(load, person):
    with pytest.raises(Forbidden):
        load("map", loop().text(), person("regional-admin"))


def test_a_node_fetches_the_map_from_postgresql_and_without_it_raises_an_alarm(load):
    load("map", loop().text())
    content = (path := maps.current().path).read_bytes()
    path.unlink()
    link._look_after_map(True, False)
    if connection.vendor == "postgresql":
        assert (path.read_bytes(), texts.alarms()) == (content, set())
    else:
        assert texts.alarms() == {"map.missing"}
        load("map", loop().text())
        link._look_after_map(False, False)
        assert texts.alarms() == set()


def test_a_browser_keeps_only_the_tiles_of_the_map_that_it_asked_for(load, browse, dispatcher):
    load("map", loop().text())
    base = browse(dispatcher).get("/map/base/").json()
    own, older, empty = (
        browse(dispatcher).get(url)
        for url in (
            f"{base['own']['url']}/9/277/175",
            "/map/tiles/old/9/277/175",
            f"{base['own']['url']}/99/1/1",
        )
    )
    assert ("immutable" in own["Cache-Control"], "no-store" in older["Cache-Control"], empty.content) == (
        True,
        True,
        b"",
    )
    assert (len(gzip.decompress(own.content)) > 20, older.content) == (True, own.content)
    assert base["credit"].startswith("© OpenStreetMap contributors")


def test_a_closure_counts_at_once_outlives_the_map_and_ends_by_itself(load, route, browse, dispatcher, wait):
    load("map", loop().text())
    for _ in range(2):
        assert change(browse(dispatcher), point(1500, 10)).status_code == 204
    assert (route()["metres"], RoadChange.objects.count()) == (pytest.approx(5000, rel=0.005), 1)
    load("map", loop(name="Cvičná").text())
    assert route()["metres"] == pytest.approx(5000, rel=0.005)
    assert len(browse(dispatcher).get("/map/roads/shapes/").json()["changes"][0]["roads"]) == 1
    wait(3601)
    assert route()["metres"] == pytest.approx(3000, rel=0.005)
    assert "The road is as the map has it again: Telč (Jihlava)" in texts.journal()


def test_a_ramp_is_opened_and_shut_again_within_ones_own_territory(load, route, browse, dispatcher, person):
    load("map", loop(access="no").text())
    stranger = person(name="brno", territory=["CZ064"])
    assert change(browse(stranger), point(1500, 0), is_opening="true").status_code == 403
    change(browse(dispatcher), point(1500, 0), is_opening="true", until="")
    assert route()["metres"] == pytest.approx(3000, rel=0.005)
    url = f"/map/roads/{RoadChange.objects.get().pk}/restore/"
    assert [browse(user).post(url, headers=HTMX).status_code for user in (stranger, dispatcher)] == [403, 204]
    assert route()["metres"] == pytest.approx(5000, rel=0.005)
    for geometry, more, refusal in (
        (point(1500, 500), {}, "There is no road here."),
        (point(0, 0), {"is_opening": "true"}, "No road is shut here."),
        (point(0, 0), {"minutes": -5}, "Say until when"),
        (point(0, 0), {"until": ""}, "Say until when"),
        ({"type": "Point"}, {}, "Choose the place on the map."),
        (
            json.loads('{"type": "Polygon", "coordinates": [[[15, 49], [16, 49], [16, 49.5], [15, 49]]]}'),
            {},
            "larger than",
        ),
    ):
        assert refusal in change(browse(dispatcher), geometry, **more).text


def test_units_are_offered_by_road_with_both_directions_and_their_routes(load, browse):
    load("map", motorway().text())
    add_units(load, Behind=(0, 500), Beyond=(10_000, 500), Nowhere=(8000, 25_000))
    desk = Desk(browse)
    desk.save(description="Nehoda", position="{}, {}".format(*at(8000, -10)))
    page = desk.get()
    assert [
        row.split(" Call out")[0].replace(" no means of alerting ·", "").replace(" no means of alerting", "")
        for row in words(page.xpath("//li[@data-unit]"))
    ] == [
        "Behind the fastest CAS · other direction 11 min 8 min 8.5 km",
        "Beyond other direction 4 min 15 min 18.5 km",
        "Nowhere ≈45 min 25.0 km",
    ]
    assert "By air, since no open road is near the start." in desk.reads("callout-offer")
    drawn = browse(desk.user).get(page.xpath("//@data-routes")[0]).json()["routes"]
    assert sorted((one["title"], one["by_road"]) for one in drawn) == [
        ("Behind · 6 min of driving", True),
        ("Beyond · 13 min of driving", True),
        ("Nowhere · 43 min of driving", False),
    ]


def test_the_alarm_plan_finds_a_stretch_and_its_direction_by_a_position_on_the_carriageway(load, dispatcher):
    load("map", motorway().text())
    add_units(load, East=(0, 500), West=(10_000, 500))
    load(
        "alarm-plan",
        "road;from_km;to_km;direction;level;unit\nD9;105;110;Brno;1;East\nD9;105;110;Tábor;1;West",
    )

    def planned(*point):
        incident = Incident(**dict(zip(("latitude", "longitude"), at(*point), strict=True)))
        return [entry.unit.name for entry in entries_for(incident)]

    assert [planned(*point) for point in ((8000, -10), (8000, 10), (4000, -10), (8000, -200))] == [
        ["East"],
        ["West"],
        [],
        [],
    ]


def test_when_the_helper_dies_or_is_late_the_trip_goes_by_air_and_then_by_road_again(load, settings):
    load("map", loop().text())
    roads._thread.submit(time.sleep, 0.2)
    settings.ROADS_SECONDS = 0
    assert roads.trips([at(0, 0)], at(3000, 0))[0].no_road == "no-answer"
    assert roads.trips([at(0, 0)], at(3000, 0), is_patient=True)[0].by_road
    process, _connection = roads._helper._running
    process.kill()
    process.wait()
    assert roads.trips([at(0, 0)], at(2000, 0), is_patient=True)[0].by_road


def test_the_planner_counts_those_beyond_twenty_minutes(load, browse, supervisor):
    load("map", loop().road((0, 0), (0, -30_000)).road((0, 0), (0, 1200)).text())
    add_units(load, Near=(3000, 0), Far=(0, -25_000))
    answer = browse(supervisor).post("/arrivals/result/", {"area": "CZ0632"}, headers=HTMX).text
    first, second = (answer.split(f'data-rank="{rank}"')[1].split("</section>")[0] for rank in (0, 1))
    assert ("Telč" in first, "Telč" in second, "Jihlava" in first) == (False, True, True)


def test_the_page_refuses_a_file_while_another_is_imported(browse, person):
    MapImport.objects.create(pk=1, source="other.osm", is_dry=False, seen_at=timezone.now(), share=0.4)
    client = browse(person("admin", territory=[]))
    assert 'value="0.4"' in client.get("/imports/map/").text
    assert (
        "Wait for its end" in client.post("/imports/map/", {"file": io.BytesIO(b"x"), "run": "import"}).text
    )
