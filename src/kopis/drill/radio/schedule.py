"""For the radio officer: the daily checks of annex 13, and some operators to train.

The annex once gives Chotěboř as PHB 140; here it is PHB 120.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from kopis.drill.radio.stations import STATIONS
from kopis.drill.world import REGION

_CENTRE = ("KOPIS", "PJI 100")
_OPEN_CHANNELS = {"PJI": "OT 160", "PHB": "OT 161", "PPE": "OT 162", "PTR": "OT 163", "PZR": "OT 164"}
_TURNS = ("7:10-7:20", "7:20-7:30", "7:30-7:40", "7:40-7:50", "7:50-8:00")
_OTHERS = (
    ("I", "HZSp Čepro Šlapanov", "KRP 170"),
    ("I", "HZSp Kronospan", "FGA 1"),
    ("Klučov IZS", "HZSp Dukovany", "FJE 111"),
    ("Harusák", "HZSp Žďas", "FNA 21"),
    ("Klučov IZS", "HZS VÚ Náměšť nad Oslavou", "VHN 100"),
)
_FROM_THE_CENTRE = (
    ("Čeřínek", "Třešť"),
    ("Řehořov", "Polná"),
    ("Knyk", "Havlíčkův Brod"),
    ("Strážiště", "Humpolec"),
    ("Křemešník", "Pelhřimov"),
    ("Klučov", "Třebíč"),
    ("Harusák", "Žďár nad Sázavou"),
    ("Cyrilov", "Velké Meziříčí"),
)
_TO_THE_CENTRE = (
    ("Obrvaň", "OT 161", "Ledeč nad Sázavou", "PHB 130"),
    ("Habry", "OT 161", "Chotěboř", "PHB 120"),
    ("Jemnice", "OT 163", "Kapesní RDST Jemnice", "PTR 539"),
)
_COLUMNS = ("title", "channel", "time", "calling", "calling_sign", "called", "called_sign")


def daily_checks() -> list[dict[str, object]]:
    return [{**dict(zip(_COLUMNS, row, strict=True)), "region": REGION} for row in _rows()]


def operators() -> list[dict[str, object]]:
    """By their posts. One is overdue, and one soon will be."""
    today = datetime.now(UTC).date()
    days_since = {"velitel družstva": (120, 400), "strojník": (380, 700), "hasič": (200, 1060)}
    return [
        {
            "name": post,
            "organisation": "HZS Telč",
            "trained_on": today - timedelta(days=trained),
            "examined_on": today - timedelta(days=examined),
            "region": REGION,
        }
        for post, (trained, examined) in days_since.items()
    ]


def _rows() -> Iterator[tuple[str, ...]]:
    yield "Analogové přenosné RDST", "K", "do 7:10", "Velitel družstva", "", "Členové družstva", ""
    yield "Analogové vozidlové RDST", "okresní nebo převáděč", "do 8:00", "Stanice", "", "Vozidla stanic", ""
    for prefix, channel in _OPEN_CHANNELS.items():
        stations = [station for station in STATIONS.items() if station[1].startswith(prefix)]
        for turn, station in zip(_TURNS, stations, strict=False):
            yield "Digitální vozidlové RDST", channel, turn, *station, "Vozidla stanice", ""
            yield "Početní stav a stav techniky", channel, "8:00-8:30", *_CENTRE, *station
    for channel, name, sign in _OTHERS:
        yield "Ostatní subjekty", channel, "8:30-8:45", *_CENTRE, name, sign
    for repeater, town in _FROM_THE_CENTRE:
        yield f"Převáděč {repeater}", repeater, "19:00-19:30", *_CENTRE, town, STATIONS[town]
    for repeater, channel, name, sign in _TO_THE_CENTRE:
        yield f"Převáděč {repeater}", f"{repeater}/{channel}", "19:00-19:30", name, sign, *_CENTRE
