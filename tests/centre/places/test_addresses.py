import csv
import io
import zipfile

import pytest
import shapely

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.imports.actions import export, template
from kopis.centre.places import people
from kopis.centre.places.models import Addresses, Directory
from kopis.centre.places.search import search
from kopis.geo.gazetteer import folded
from kopis.geo.sirens import Siren
from kopis.tables import BadTable
from tests.support.outside import sample
from tests.support.places import TELC, TO_S_JTSK, address, address_file

PRAHA, JIHLAVA = ("554782", "Praha"), ("586846", "Jihlava")
ROWS = [
    address(1, "Hradecká", "113/5", (49.1850, 15.4400)),
    address(2, "Hradecká", "114/5a", (49.1851, 15.4410)),
    address(3, "Hradecká", "5", (49.1852, 15.4600)),
    address(4, "nám. Zachariáše z Hradce", "10", (49.1842, 15.4528)),
    address(5, "28. října", "28", (49.1800, 15.4500)),
    address(6, "", "12", (49.2000, 15.4700), part="Studnice"),
    address(7, "", "12", (49.2010, 15.4710), part="Studnice", kind="č.ev."),
    address(8, "Hradecká", "200", None),
    address(9, "Plzeňská", "233/8", (50.0720, 14.4000), PRAHA, "Smíchov", "Praha 5"),
    address(10, "Hradecká", "2526/3", (50.0770, 14.4600), PRAHA, "Vinohrady", "Praha 3"),
    address(11, "Masarykovo náměstí", "97/1", (49.3961, 15.5912), JIHLAVA),
]


def zipped(**files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"CSV/{name}.csv", content)
    return packed.getvalue()


def first(text, **options):
    best = search(text, regions=["CZ063"], **options)[0]
    return f"{best.address}, {best.place}".removeprefix(", ")


def test_the_search_finds_what_a_dispatcher_types(load):
    load("addresses", address_file(*ROWS))
    expected = {
        "telc": "Telč (Jihlava)",
        "Telč (Jihlava)": "Telč (Jihlava)",
        "v Telči": "Telč (Jihlava)",
        "v Praze": "Praha (Praha)",
        "v Českých Budějovicích": "České Budějovice (České Budějovice)",
        "jihalva": "Jihlava (Jihlava)",
        "havl brod": "Havlíčkův Brod (Havlíčkův Brod)",
        "hradecka": "Hradecká, Telč (Jihlava)",
        "ul. Hradecká, Praha": "Hradecká, Praha (Praha)",
        "hradecka 5": "Hradecká 113/5, Telč (Jihlava)",
        "hradecka 5a": "Hradecká 114/5a, Telč (Jihlava)",
        "telc hradeka 113": "Hradecká 113/5, Telč (Jihlava)",
        "Hradecká 5/113, 588 56 Telč": "Hradecká 113/5, Telč (Jihlava)",
        "Hradecká č.p. 5": "Hradecká 5, Telč (Jihlava)",
        "hradecka 3": "Hradecká 2526/3, Vinohrady, Praha (Praha)",
        "hradecka 999 telc": "Hradecká, Telč (Jihlava)",
        "namesti zachariase 10": "nám. Zachariáše z Hradce 10, Telč (Jihlava)",
        "masarykovo nam. 1 jihlava": "Masarykovo náměstí 97/1, Jihlava (Jihlava)",
        "28. rijna": "28. října, Telč (Jihlava)",
        "28.října 28": "28. října 28, Telč (Jihlava)",
        "studnice 12": "Studnice 12, Telč (Jihlava)",
        "studnice č. ev. 12": "Studnice č.ev. 12, Telč (Jihlava)",
        "telc cp 114": "Hradecká 114/5a, Telč (Jihlava)",
        "praha 5": "Praha 5, Praha (Praha)",
        "praha 5 plzenska 8": "Plzeňská 233/8, Smíchov, Praha (Praha)",
        "plzenska smichov": "Plzeňská, Praha (Praha)",
    }
    assert {text: first(text) for text in expected} == expected
    house = search("hradecka 113")[0]
    assert (house.latitude, house.longitude) == pytest.approx((49.1850, 15.4400), abs=2e-6)
    assert search("hradecka 200")[0].latitude == pytest.approx(49.185, abs=0.001)


@pytest.mark.parametrize("text", ["", " ", "12", "qqqqqq", "%_\\", "\0", "ß" * 500, "٣", "1/" * 90])
def test_words_that_name_nothing_find_nothing(text):
    assert search(text) == []


def test_an_area_leaves_out_all_that_is_outside_it(load):
    load("addresses", address_file(*ROWS))
    east = shapely.box(15.455, 49.18, 15.465, 49.19)
    assert [(one.address, one.longitude) for one in search("hradecka", within=east)] == [("Hradecká", 15.46)]
    assert first("hradecka 5", within=east) == "Hradecká 5, Telč (Jihlava)"
    assert search("jihlava", within=east) == []


def test_the_api_searches_too(client, bearer, dispatcher):
    answer = client.get("/api/v1/places/search?q=mrakotin&limit=1", headers=bearer(dispatcher)).json()
    assert [item["place"] for item in answer["items"]] == ["Mrákotín (Jihlava)"]


def test_a_file_replaces_the_addresses_of_its_own_municipalities(load):
    assert load("addresses", address_file(*ROWS), dry_run=True).counts["added"] == 11
    assert not Addresses.objects.exists()
    job = load("addresses", zipped(a=address_file(*ROWS[:8]), b=address_file(*ROWS[8:])))
    assert [remark.partition(", which")[0] for remark in job.remarks] == [
        "The file was read as Windows-1250",
        "Addresses without coordinates",
    ]
    assert job.remarks[1].endswith("take those of their street: 1.")
    newer = address_file(
        ROWS[1], ROWS[0].replace("Hradecká", "Dačická"), address(20, "Nová", "1", (49.18, 15.45))
    )
    assert load("addresses", newer).counts == {"added": 1, "changed": 1, "unchanged": 1, "removed": 6}
    assert (first("dacicka 5"), first("plzenska")) == (
        "Dačická 113/5, Telč (Jihlava)",
        "Plzeňská, Praha (Praha)",
    )
    assert Addresses.objects.count() == Directory.objects.count() == 3


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_an_export_and_a_template_are_read_back(load, file_format):
    load("addresses", address_file(*ROWS))
    export("addresses", file := io.BytesIO(), file_format, COMMAND_LINE)
    assert load("addresses", file.getvalue()).counts["unchanged"] == len(ROWS)
    for kind in ("addresses", "population"):
        template(kind, file := io.BytesIO(), file_format, COMMAND_LINE)
        assert load(kind, file.getvalue()).counts["added"] == 1


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (address_file(*ROWS, ROWS[9]), "row 13: the address 10 is there twice"),
        (address_file(ROWS[0], ROWS[1].replace(";114;", ";x;")), "row 3, column “Číslo domovní”"),
        (address_file(ROWS[7].replace("58856;;", "58856;1;2")), "row 2, column “Souřadnice X”"),
        (zipped(a=address_file(*ROWS), b=address_file(ROWS[0].replace(TELC, "1"))), "row 2.*CSV/b.csv"),
        (zipped(a=address_file(*ROWS))[:-40], "damaged"),
    ],
    ids=range(5),
)
def test_a_fault_is_named_and_nothing_is_kept(load, monkeypatch, content, fault):
    monkeypatch.setattr("kopis.centre.places.imports.addresses._HOUSES_AT_ONCE", 1)
    with pytest.raises(BadTable, match=fault):
        load("addresses", content)
    assert not Addresses.objects.exists()


def test_people_are_counted_from_the_best_data_there_is(load):
    square = [Siren("", "electronic", 49.1842, 15.4528)]
    assert 4000 < people.in_earshot(square) < 6100  # the gazetteer's Telč, spread over a disc
    assert people.in_earshot(square * 2) == people.in_earshot(square)
    load("population", f"Kód obce;Název obce;Počet obyvatel\n{TELC};Telč;1 000")
    load(
        "addresses",
        address_file(ROWS[3], *(address(n, "Daleká", str(n), (49.2, 15.49)) for n in (21, 22, 23))),
    )
    assert people.in_earshot(square) == pytest.approx(250)
    assert load("population", f"kod,obyvatel\n{TELC},2000").counts["changed"] == 1
    assert people.in_earshot(square) == pytest.approx(500)
    with pytest.raises(BadTable, match="no column “population”"):
        load("population", f"kod,nazev\n{TELC},Telč")


def test_the_real_addresses_of_nachod(load):
    assert load("addresses", sample("places/20220430_OB_573868_ADR.csv")).counts["added"] == 5377
    assert first("ceskoskalicka 1350") == "Českoskalická 1350, Náchod (Náchod)"
    assert first("nachod babi hruskova 139") == "Hrušková 139, Babí, Náchod (Náchod)"
    assert first("dobrosov 3") == "Dobrošov 3, Náchod (Náchod)"
    with sample("places/20220430_OB_573868_ADR.csv").open(encoding="cp1250") as file:
        rows = list(csv.DictReader(file, delimiter=";"))[::25]
    for row in rows:
        street, kind, number = (
            row["Název ulice"] or row["Název části obce"],
            row["Typ SO"],
            row["Číslo domovní"],
        )
        found = search(folded(f"{street} {kind} {number} {row['Název části obce']} Náchod"))[0]
        east, north = TO_S_JTSK(found.longitude, found.latitude)
        assert (-east, -north) == pytest.approx(
            (float(row["Souřadnice Y"]), float(row["Souřadnice X"])), abs=0.5
        ), row
