"""A file for each kind of import that can grow, at ten times what a region or a town usually brings."""

import random

from kopis.geo.gazetteer import settlements
from kopis.protocols.ars.call_signs import call_signs_of

_UNITS = 5000
_PREFIXES = sorted({sign.prefix for code in range(100) for sign in call_signs_of(f"{code:02}700")})


def _position(number):
    chance, places = random.Random(number), settlements()
    place = places[number % len(places)]
    return ";".join(f"{at + chance.uniform(-0.003, 0.003):.5f}" for at in (place.latitude, place.longitude))


def _sign(number):
    return f"{_PREFIXES[number // 200]} {700 + number % 200}"


# In an order in which each finds what it refers to: the rows, the header, and the row of a number.
TABLES = {
    "population": (10_000, "code;name;population", lambda n: f"{500_001 + n};Obec {n};{100 + n}"),
    "points": (100_000, "kind;latitude;longitude", lambda n: f"hydrant;{_position(n)}"),
    "cells": (
        200_000,
        "operator;area_code;cell_id;latitude;longitude;radius",
        lambda n: f"o2;{n // 1000};{n};{_position(n)};2500",
    ),
    "phones": (10_000, "name;number", lambda n: f"Úřad {n};+420601{n:06}"),
    "disabilities": (200, "code;name_cs", lambda n: f"code-{n};postižení {n}"),
    "stations": (300, "name;latitude;longitude", lambda n: f"Stanice {n};{_position(n)}"),
    "units": (_UNITS, "name;category;latitude;longitude", lambda n: f"JSDH {n};III;{_position(n)}"),
    "vehicles": (10_000, "unit;name", lambda n: f"JSDH {n % _UNITS};CAS {20 + n // _UNITS}"),
    "radios": (10_000, "call_sign;kind;owner", lambda n: f"{_sign(n)};hand;municipality"),
    "members": (20_000, "unit;name;phone", lambda n: f"JSDH {n % _UNITS};Člen {n};+420602{n:06}"),
    "alarm-plan": (
        50_000,
        "municipality;level;order;unit",
        lambda n: f"{500_001 + n // 10};1;{n % 10 + 1};JSDH {n % _UNITS}",
    ),
    "approved-types": (1000, "designation;category", lambda n: f"ES-{n};ES"),
    "residents": (
        20_000,
        "contact;town;street;consent",
        lambda n: f"+420603{n:06};Telč;Nádražní {n % 2000 + 1};2026-01-30",
    ),
    "sirens": (
        10_000,
        "name;kind;latitude;longitude;layers",
        lambda n: f"Siréna {n};electronic;{_position(n)};1",
    ),
    "siren-groups": (1000, "name;kind;region", lambda n: f"Skupina {n};a;CZ063"),
    "autonomous-systems": (1000, "name;region", lambda n: f"Rozhlas {n};CZ063"),
    "pager-groups": (1000, "name;region", lambda n: f"Jednotka {n};CZ063"),
    "pagers": (5000, "name;region", lambda n: f"Pager {n};CZ063"),
    "base-stations": (
        300,
        "number;name;layer;region;latitude;longitude",
        lambda n: f"{n + 1};Vysílač {n};1;CZ063;49.1842;15.4528",
    ),
    "radio-checks": (
        500,
        "title;channel;time;calling;called;region",
        lambda n: f"Kontrola {n};Knyk;19:00-19:30;KOPIS;Stanice {n};CZ063",
    ),
    "radio-operators": (5000, "name;organisation;region", lambda n: f"Obsluha {n};HZS;CZ063"),
}


def content_of(kind):
    count, header, row = TABLES[kind]
    return "\n".join([header, *map(row, range(count))]).encode()
