"""The search beyond the register's plain addresses, and a centre's own points."""

import pytest

from kopis.centre.places.models import Point
from kopis.centre.places.search import search
from kopis.tables import BadTable
from tests.support.desk import Desk
from tests.support.maps import at, metres_between, motorway

HEADER = "Kód ADM;Kód obce;Název obce;Název části obce;Název ulice;"
HEADER += "Typ SO;Číslo domovní;PSČ;Souřadnice Y;Souřadnice X\n"
HOUSES = [
    ("588024;Telč;Telč", "Pokusná", 14, 58856, 681000, 1152000),
    ("586846;Jihlava;Jihlava", "Pokusná", 14, 58601, 669000, 1130000),
    ("588024;Telč;Telč", "Pokusná", 2, 58856, 681010, 1152010),
    ("588024;Telč;Telč", "třída Palackého", 7, 58856, 681100, 1152100),
    ("588024;Telč;Telč", "Karla Vymyšleného", 9, 58856, 681200, 1152200),
    ("588024;Telč;Telč", "Kolonie I", 100, 58856, 681300, 1152300),
    ("588024;Telč;Telč", "Kolonie IV", 300, 58856, 681400, 1152400),
]
REGISTER = HEADER + "".join(
    f"{code};{town};{street};č.p.;{number};{postcode};{y};{x}\n"
    for code, (town, street, number, postcode, y, x) in enumerate(HOUSES, 1)
)


def country():
    osm = (
        motorway()
        .node((0, 2000), place="village", name="Zkušební Lhota")
        .node((500, -300), place="town", name="Telč")
    )
    osm.road((0, 500), (0, 2000), (0, 2500), name="Pokusná").road(
        (-400, 2000), (0, 2000), (400, 2000), name="Lipová"
    )
    osm.node((10, 2300), addr__street="Pokusná", addr__housenumber="115/3a", addr__postcode="588 99")
    osm.node((200, 2300), addr__place="Zkušební Lhota", addr__housenumber="ev.7")
    osm.square(300, 2100, 80, natural="water", name="Velký Cvičný").node(
        (-900, 2900), natural="peak", name="Cvičák"
    )
    osm.square(100, 2050, 30, building="yes", amenity="school", name="ZŠ U Lípy")
    osm.node((0, 900), railway="level_crossing", ref="P6390").node(
        (0, 905), railway="level_crossing", crossing_ref="P 6390"
    )
    osm.node((3000, 3000), highway="emergency_access_point", ref="CV 012")
    osm.node((20, 2010), emergency="fire_hydrant", fire_hydrant__type="pillar", fire_hydrant__diameter="100")
    return osm.node((90, 2000), emergency="fire_hydrant").road(
        (0, -500), (0, -3500), highway="primary", ref="38"
    )


def first(text):
    return next((f"{one.address}, {one.place}".strip(", ") for one in search(text, regions=["CZ063"])), None)


def test_the_postcode_counts_and_a_spare_word_lowers_a_match_but_never_empties_it(load):
    load("addresses", REGISTER)
    house = "Pokusná 14, Telč (Jihlava)"
    expected = dict.fromkeys(
        [
            "Pokusná 14, 588 56",
            *(
                f"Pokusná 14, Telč{more}"
                for more in (
                    ", Česko",
                    ", ČR",
                    ", Kraj Vysočina",
                    ", 2. patro",
                    " 2",
                    " nad Dyjí",
                    " u pekárny",
                )
            ),
        ],
        house,
    ) | {
        "Pokusná 14, 586 01": "Pokusná 14, Jihlava (Jihlava)",
        "Dr. K. Vymyšleného 9, Telč": "Karla Vymyšleného 9, Telč (Jihlava)",
        "F. Palackého 7, Telč": "třída Palackého 7, Telč (Jihlava)",
        "Kolonie 4 Telč": "Kolonie IV, Telč (Jihlava)",
        "Neznámá 14, Telč": "Telč (Jihlava)",
        "Pokusná 14, Třebíč": "Třebíč (Třebíč)",
        "qqq www": None,
        "588 56": "Telč (Jihlava)",
        "as 12": "Aš (Cheb)",
    }
    assert {text: first(text) for text in expected} == expected


def test_the_map_gives_addresses_crossings_codes_and_objects(load):
    load("map", country().text())
    lhota = "Zkušební Lhota (Jihlava)"
    expected = {
        "zkusebni lhota": lhota,
        "pokusna 3a zkusebni lhota": f"Pokusná 115/3a, {lhota}",
        "Pokusná 115, 588 99": f"Pokusná 115/3a, {lhota}",
        "Zkušební Lhota č.p. 115": f"Pokusná 115/3a, {lhota}",
        "Zkušební Lhota č.ev. 7": f"Zkušební Lhota ev.7, {lhota}",
        "lipova 99 zkusebni lhota": f"Lipová, {lhota}",
        "Lipová x Pokusná": f"Lipová × Pokusná, {lhota}",
        "křižovatka Pokusné a Lipové, Zkušební Lhota": f"Lipová × Pokusná, {lhota}",
        "rybník velký cvičný": f"Velký Cvičný, {lhota}",
        "škola zkušební lhota": f"ZŠ U Lípy, {lhota}",
        "vrch cvicak": f"Cvičák, {lhota}",
        "bod záchrany cv012": "CV 012, Telč (Jihlava)",
        "jsem na {:.5f}, {:.5f} u Telče".format(*at(0, 2100)): lhota,
        "přejezd 6390": "P6390, Zkušební Lhota (Jihlava)",
        "588 99": lhota,
        "N{} E{}".format(*at(0, 2100)): lhota,
    }
    assert {text: first(text) for text in expected} == expected
    assert [(one.address, one.kind) for one in search("přejezd p 6390")] == [("P6390", "level-crossing")]
    load("addresses", REGISTER)
    assert first("Pokusná 14 Telč") == "Pokusná 14, Telč (Jihlava)"


def test_a_kilometre_lies_on_the_carriageway_of_its_direction(load):
    load("map", country().text())
    for text, address, point, is_estimated in (
        ("D9 102 Brno", "D9 km 102 towards Brno", (2000, -10), False),
        ("d9 km 102 směr Praha", "D9 km 102 towards Praha", (2000, 10), False),
        ("na 105,5. km dálnice D 9 směrem na Třebíč", "D9 km 105,5 towards Třebíč", (5500, -10), True),
        ("D9 104 Telč", "D9 km 104 towards Telč", (4000, 10), True),
        ("exit 109", "D9 exit 109 Cvičná Lhota towards Brno", (9000, -10), False),
    ):
        found = search(text)[0]
        assert (found.address, found.estimated) == (address, is_estimated)
        assert metres_between((found.latitude, found.longitude), at(*point)) < 3
    for text in (
        "nehoda D9 102 Brno levý pruh",
        "D9 102 od Prahy",
        "D9 102 z Prahy do Brna",
        "D9 102 směr Brno u Telče",
        "dálnice 102. km pravý pruh na Brno",
    ):
        assert search(text)[0].address == "D9 km 102 towards Brno", text
    for text in ("D9 102 z Brna na Prahu", "nehoda D9 102 Praha kamion"):
        assert search(text)[0].address == "D9 km 102 towards Praha", text
    assert search("D9 102 od Brna")[0].latitude == pytest.approx(at(2000, 10)[0], abs=1e-5)
    assert len(search("D9 km 102")) == 2
    assert [
        one
        for text in (
            "D9 km 300",
            "D8 km 102",
            "D9 999",
            "E50 km 112",
            "P1234",
            "bod záchrany JI 013",
            "https://maps.example/abc",
        )
        for one in search(text)
    ] == []


def points(*rows):
    lines = ("{};{};{};{};{};{};{};{}".format(*row[:2], *at(*row[2]), *row[3:], *[""] * 4) for row in rows)
    return "druh;název;šířka;délka;poznámka;poloměr;silnice;km\n" + "\n".join(lines)


def test_own_points_are_found_and_shown_with_an_incident(load, browse):
    load("map", country().text())
    load(
        "points",
        points(
            ("objekt", "Pila Pokus", (500, 2000), "Tlakové lahve <b>ve skladu</b>", 400),
            ("objekt", "Sklad Pokus", (900, 2000), "Daleko"),
            ("hydrant", "H7", (92, 2000), "Slabý tlak"),
            ("kilometr", "", (15, -1000), "", "", "I/38", "160"),
            ("kilometr", "", (15, -3000), "", "", "I/38", "162,0"),
            ("bod záchrany", "CV-044", (0, 0)),
        ),
    )
    assert (first("pila pokus"), first("cv 044")) == ("Pila Pokus, Telč (Jihlava)", "CV-044, Telč (Jihlava)")
    [found] = search("I/38 km 161")
    assert (found.address, (found.latitude, found.longitude)) == (
        "I/38 km 161",
        pytest.approx(at(0, -2000), abs=3e-5),
    )
    (desk := Desk(browse)).save(description="Hoří", position="{}, {}".format(*at(0, 2000)))
    assert desk.reads("console-surroundings") == (
        "Near the place Pila Pokus Tlakové lahve <b>ve skladu</b> 498 m "
        "Hydrant above ground DN 100 22 m Hydrant H7 Slabý tlak 92 m"
    )


def test_a_file_replaces_the_points_of_its_kinds_in_its_regions(load, person):
    mill, well, far = (
        ("objekt", "Mlýn", (0, 0), "Klíče"),
        ("hydrant", "", (5, 5)),
        ("objekt", "Hala", (85_000, 0)),
    )
    load("points", points(mill, ("objekt", "Pila", (9, 9)), well, far))
    assert load("points", points((*mill[:3], "Pes"))).counts == {
        "added": 0,
        "changed": 1,
        "unchanged": 0,
        "removed": 1,
    }
    assert sorted(Point.objects.values_list("name", "note")) == [("", ""), ("Hala", ""), ("Mlýn", "Pes")]
    with pytest.raises(BadTable) as refusal:
        load(
            "points", points(far, ("kilometr", "", (0, 0)), ("objekt", "", (0, 0))), person("regional-admin")
        )
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [
        (2, ""),
        (3, "silnice"),
        (4, "název"),
    ]
