import json

import pytest
from typer.testing import CliRunner

from kopis.cli.app import app
from kopis.errors import KopisError
from tests.support.commands import kopis
from tests.support.places import TO_S_JTSK, collection, feature, ring

SIRENS = "name,kind,latitude,longitude,pocsag_address\nHall,electronic,49.1842,15.4528,1\n"
SQUARE, TOWN = ring(15.448, 49.181, 15.458, 49.187), ring(15.43, 49.17, 15.47, 49.195)


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)))
    return result.exit_code, json.loads(result.stdout) if result.stdout else result.exception


@pytest.fixture
def files(tmp_path):
    def write(area, sirens=SIRENS):
        (tmp_path / "sirens.csv").write_text(sirens)
        (tmp_path / "area.json").write_text(area if isinstance(area, str) else json.dumps(area))
        return "coverage", tmp_path / "sirens.csv", tmp_path / "area.json"

    return write


def test_the_command_prints_one_object_and_exits_1_on_a_finding(files, tmp_path):
    done = kopis(*files(feature(TOWN)), "--propose", "--geojson", tmp_path / "out.json", cwd=tmp_path)
    answer = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (1, "kopis: findings under clauses 6.10; 6.2\n")
    assert 0.2 < answer["covered_share"] < 0.3
    assert answer["people"] > 5000  # Telč
    assert answer["people_source"] == "the gazetteer's population, spread evenly"
    assert len(answer["proposed"]) > 3
    assert json.loads((tmp_path / "out.json").read_text())["features"][1]["properties"]["layer"] == "gap"
    assert not (tmp_path / "kopis-data").exists()


def test_a_covered_area_has_no_finding_until_the_power_fails(files):
    arguments = files(feature(SQUARE)["geometry"], "název;druh;lat;lon;hladina\nA;RS;49,1842;15,4528;105 dB")
    assert run(*arguments)[0] == 0
    code, answer = run(*arguments, "--situation", "blackout", "--language", "cs")
    assert (code, answer["covered_share"]) == (1, 0)
    assert answer["people_left_out"] == answer["people"] > 0
    assert answer["findings"][0]["message"] == "Na 0,49 km² je signál slabší než 65 dBA."


@pytest.mark.parametrize(
    "written", [TO_S_JTSK, lambda x, y: (y, x), lambda x, y: [-v for v in TO_S_JTSK(x, y)][::-1]]
)
def test_an_area_in_s_jtsk_or_with_swapped_axes_is_recognised(files, written):
    plain, other = (run(*files(feature(points)))[1] for points in (TOWN, [written(*point) for point in TOWN]))
    assert other["covered_share"] == pytest.approx(plain["covered_share"], abs=0.001)
    assert (plain["remarks"], bool(other["remarks"])) == ([], True)


def test_features_can_be_municipalities_and_zones(files):
    area = collection(
        feature(SQUARE, name="Telč"),
        feature(ring(15.5, 49.2, 15.51, 49.21), obec="Nová", obyvatel=700, zone=True),
    )
    assert [finding["clause"] for finding in run(*files(area))[1]["findings"]] == ["2.1.7", "6.10", "2.1.7.5"]


@pytest.mark.parametrize(
    ("area", "sirens", "reason"),
    [
        (feature(ring(12.1, 48.6, 18.8, 51)), SIRENS, "the limit is 25000 km²"),
        (feature(ring(2, 48, 2.1, 48.1)), SIRENS, "not in Czechia"),
        ({"type": "Point", "coordinates": [15, 49]}, SIRENS, "empty"),
        ("<kml/>", SIRENS, "neither GeoJSON"),
        (feature(SQUARE), SIRENS.replace("49.1842", "94"), "row 2, column “latitude”"),
    ],
)
def test_bad_input_is_refused_with_the_reason(files, area, sirens, reason):
    error = run(*files(area, sirens))[1]
    assert isinstance(error, KopisError)
    assert reason in str(error)


@pytest.mark.parametrize(
    ("options", "drawn"),
    [
        # 964 s a day at 30 A are 24.1 Ah; the other 71.197 h at 0.1 A are 7.12 Ah.
        ("siren --active-a 30", 31.22),
        ("siren --active-a 30 --edition 2008", 28.63),
        ("panel --active-a 2", 10.05),
        ("sensor", 7.2),
        ("controller --active-a 2 --receiving-ma 500", 19.94),
        ("receiver --receiving-ma 500", 15.84),
        ("receiver --active-a 2 --receiving-ma 500 --edition 2022", 19.94),
        ("base-station --active-a 5 --receiving-ma 500", 133.2),
    ],
)
def test_a_battery_is_sized_by_the_duty_cycles(options, drawn):
    answer = run("battery", *options.split(), "--idle-ma", 100)[1]
    assert (answer["drawn_ah"], answer["needed_ah"]) == pytest.approx((drawn, drawn / 0.8), abs=0.011)


def test_a_battery_has_a_limit_voltage_and_a_date_of_replacement():
    sensor = ("battery", "sensor", "--idle-ma", 100)
    code, answer = run(
        *sensor, "--chemistry", "LiFePO4", "--cells", 4, "--capacity-ah", 9, "--installed", "29.2.2096"
    )
    assert (code, answer["limit_volts"], answer["replace_by"]) == (0, 11, "2100-02-28")
    code, answer = run(*sensor, "--cells", 12, "--capacity-ah", 8.9, "--installed", "2020-01-01")
    assert (code, answer["limit_volts"]) == (1, 22.8)
    assert [finding["clause"] for finding in answer["findings"]] == ["3.12", "3.13"]
    for wrong in (
        ["siren", "--idle-ma", 1],
        [*sensor[1:], "--chemistry", "NiCd"],
        ["sensor", "--idle-ma", "nan"],
    ):
        assert run("battery", *wrong)[0] == 2
