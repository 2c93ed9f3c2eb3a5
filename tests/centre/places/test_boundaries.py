import csv
import io
import json

import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden
from kopis.centre.imports.actions import export, template
from kopis.centre.places.models import Area
from kopis.centre.places.queries import locate, named
from kopis.centre.warning.models import Device
from kopis.tables import BadTable
from tests.support.outside import sample
from tests.support.places import MRAKOTIN, TELC, TO_S_JTSK, TOWNS, collection, feature, ring, shapefiles

# In Mrákotín by the borders, though nearer to Krahulčí.
EDGE = (49.184, 15.419)
WIDE = ring(15.0, 49.0, 16.0, 49.6)


def test_with_nothing_imported_the_nearest_place_answers_and_says_so():
    found = locate(*EDGE)
    assert (found.region, found.municipality, found.place, found.approximate) == (
        "CZ063",
        "",
        "Krahulčí (Jihlava)",
        True,
    )
    assert locate(48.2, 16.37) is None


def test_imported_borders_replace_the_guess(load, client, bearer, dispatcher):
    assert load("boundaries", TOWNS).counts["added"] == 2
    answer = client.get("/api/v1/places/at?lat=49.184&lon=15.419", headers=bearer(dispatcher)).json()
    assert (answer["municipality"], answer["place"], answer["approximate"]) == (
        MRAKOTIN,
        "Mrákotín (Jihlava)",
        False,
    )
    assert answer["guessed"] == ["region", "district"]
    assert locate(49.184, 15.421).municipality == TELC
    assert locate(49.4, 15.59).approximate


def test_a_zip_of_ruian_shapefiles_gives_every_level(load):
    town = {"KOD": TELC, "NAZEV": "Telč", "ORP_KOD": "1198", "OKRES_KOD": "3707", "LAU1_KOD": "CZ0632"}
    packed = shapefiles(
        VUSC_P=[(WIDE, {"KOD": "108", "NAZEV": "Kraj Vysočina", "NUTS3_KOD": "CZ063"})],
        OKRESY_P=[(WIDE, {"KOD": "3707", "NAZEV": "Jihlava", "LAU1_KOD": "CZ0632", "NUTS3_KOD": "CZ063"})],
        ORP_P=[(WIDE, {"KOD": "1180", "NAZEV": "Jihlava", "LAU1_KOD": "CZ0632"})],
        OBCE_P=[(ring(15.42, 49.16, 15.49, 49.21), town)],
        KATUZE_P=[(WIDE, {"KOD": "765546", "NAZEV": "Telč", "OBEC_KOD": TELC})],
    )
    assert load("boundaries", packed).counts["added"] == 4
    found = locate(49.184, 15.45)
    assert (found.region, found.district, found.orp, found.municipality) == ("CZ063", "CZ0632", "6105", TELC)
    assert (found.place, found.guessed) == ("Telč (Jihlava)", ())
    # Jihlava's other side is in the guessed Vysočina, and outside the imported one.
    assert locate(49.7, 15.6).region != "CZ063"
    with pytest.raises(BadTable, match="damaged or cut short"):
        load("boundaries", packed[:-200])


@pytest.mark.parametrize(
    "written",
    [
        lambda x, y: (y, x),
        TO_S_JTSK,
        lambda x, y: [-value for value in TO_S_JTSK(x, y)],
        lambda x, y: [-value for value in TO_S_JTSK(x, y)][::-1],
        lambda x, y: (x, y, 520),
    ],
)
def test_other_coordinates_are_recognised(load, written):
    points = [written(*point) for point in ring(15.42, 49.16, 15.49, 49.21)]
    load("boundaries", collection(feature(points, KOD_OBEC=int(TELC), NAZ_OBEC="Telč")).encode("utf-16"))
    area = Area.objects.get(code=TELC)
    assert (area.west, area.north) == pytest.approx((15.42, 49.21), abs=1e-6)


def test_a_border_that_crosses_itself_is_repaired_and_exclaves_are_joined(load):
    bow = [[15.42, 49.16], [15.49, 49.21], [15.49, 49.16], [15.42, 49.21], [15.42, 49.16]]
    parts = (feature(points, kod=TELC, nazev="Telč") for points in (bow, ring(15.6, 49.1, 15.61, 49.11)))
    assert load("boundaries", collection(*parts)).counts["added"] == 1
    assert {
        locate(*point).municipality for point in [(49.185, 15.43), (49.185, 15.48), (49.105, 15.605)]
    } == {TELC}


def test_a_name_that_is_a_district_and_an_orp_follows_the_rest_of_its_file(load):
    load("boundaries", collection(feature(WIDE, name="Jihlava"), feature(ring(14, 49, 15, 50), name="Telč")))
    assert set(Area.objects.filter(approximate=False).values_list("code", flat=True)) == {"6105", "6112"}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (TOWNS[:-30], "cut short"),
        ("kod;nazev", "neither GeoJSON"),
        ("[1]", "neither GeoJSON"),
        (collection(), "holds no border"),
        (TOWNS.replace(MRAKOTIN, TELC), "feature 2: the code 588024 is also that of Telč"),
        (TOWNS.replace(f'"kod": "{MRAKOTIN}",', ""), "feature 2: it is no region"),
        (TOWNS.replace("15.35", '"x"'), "feature 2: the area is not a GeoJSON geometry"),
        (collection(feature(ring(2, 48, 3, 49), kod=TELC, nazev="Paris")), "feature 1: .* not in Czechia"),
        (collection({"properties": {"kod": TELC}, "geometry": None}), "no polygon"),
    ],
)
def test_a_bad_file_names_its_fault_and_changes_nothing(load, text, fault):
    with pytest.raises(BadTable, match=fault):
        load("boundaries", text)
    assert not Area.objects.filter(approximate=False).exists()


def test_an_import_can_be_tried_repeated_and_exported(load):
    assert load("boundaries", TOWNS, dry_run=True).counts["added"] == 2
    assert locate(*EDGE).approximate
    load("boundaries", TOWNS)
    load("boundaries", collection(feature(WIDE, nazev="Jihlava", cisorp="6105"), feature(WIDE, nuts="CZ063")))
    export("boundaries", file := io.BytesIO(), "", COMMAND_LINE)
    assert load("boundaries", file.getvalue()).counts == {
        "added": 0,
        "changed": 0,
        "unchanged": 4,
        "removed": 0,
    }
    template("boundaries", file := io.BytesIO(), "", COMMAND_LINE)
    assert load("boundaries", file.getvalue()).counts["changed"] == 1


def test_only_an_administrator_of_the_whole_country_imports_borders(load, person):
    for user in (person("regional-admin"), person("admin")):
        with pytest.raises(Forbidden):
            load("boundaries", TOWNS, user)


def test_devices_are_placed_again_and_the_border_outweighs_their_owner(load):
    load("sirens", "name,kind,latitude,longitude,pocsag_address,municipality\nA,ES,49.184,15.419,1,546127")
    assert Device.objects.get().municipality == "546127"
    load("boundaries", TOWNS)
    assert (Device.objects.get().municipality, Device.objects.get().place) == (MRAKOTIN, "Mrákotín (Jihlava)")


def test_the_map_says_what_is_approximate_and_draws_what_is_imported(load, browse, dispatcher):
    client = browse(dispatcher)
    assert "approximate" in client.get("/map/base/").json()["credit"]
    load("boundaries", collection(feature(ring(15.6, 49.1, 15.61, 49.11), kod="500011", nazev="Příkladov")))
    assert "Příkladov" in [name for name, *_ in client.get("/map/base/").json()["places"]]
    assert len(client.get("/map/municipalities/?bounds=15,49,16,50").json()["areas"]) == 1
    assert [place.latitude for place in named("prikladov", [])] == [pytest.approx(49.105)]


def test_public_borders_place_the_published_centres_of_municipalities(load):
    for name, count in {"kraje": 14, "okresy": 77, "orp": 206}.items():
        assert load("boundaries", sample(f"places/{name}.geojson"), name="x").counts["added"] == count
    towns = list(csv.DictReader(sample("places/obce.csv").open(encoding="utf-8")))[::20]
    found = [locate(float(town["lat"]), float(town["lon"])) for town in towns]
    wrong = [
        t for t, at in zip(towns, found, strict=True) if (at.district, at.orp) != (t["lau1_kod"], t["cisorp"])
    ]
    assert len(wrong) <= 3, json.dumps(wrong)  # a few have changed district since
    assert locate(50.896, 14.807) is None  # Zittau, 2 km abroad


@pytest.mark.parametrize(("encoding", "guesses"), [("utf-8", 0), ("cp1250", 1)])
def test_a_guessed_code_page_is_named_once(load, encoding, guesses):
    remarks = load("boundaries", json.dumps(json.loads(TOWNS), ensure_ascii=False).encode(encoding)).remarks
    assert sum("Windows-1250, which is a guess" in remark for remark in remarks) == guesses
