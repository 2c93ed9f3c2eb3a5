"""The columns of the siren table that the centre's register and `kopis coverage` share."""

from dataclasses import replace

from kopis.geo.sirens import Siren, SirenKind
from kopis.tables._kinds import Choice, Flag, Integer, Number, Text
from kopis.tables._table import Column, Source, Table
from kopis.tables.positions import position_columns, position_of

__all__ = ["EDITION", "KIND", "NAME", "POCSAG_ADDRESS", "SIREN_COLUMNS", "SOUND_COLUMNS", "read_sirens"]

_KINDS = Choice(
    {
        SirenKind.ELECTRONIC: ("elektronická", "elektronická siréna", "ES", "electronic siren"),
        SirenKind.ROTARY: ("rotační", "rotační siréna", "elektrická rotační siréna", "RS", "rotary siren"),
        SirenKind.ADDRESS_SYSTEM: ("místní informační systém", "MIS", "BMIS", "KMIS", "DMIS", "rozhlas"),
        SirenKind.PANEL: ("informační panel", "varovací informační panel", "VIP"),
        SirenKind.SENSOR: ("čidlo", "koncový prvek měření", "KPM"),
    }
)

NAME = Column("name", "název", Text(100), aliases=("jméno", "siréna"), required=True, example="Telč, radnice")
KIND = Column("kind", "druh", _KINDS, aliases=("type", "typ"), required=True, example=SirenKind.ELECTRONIC)
POCSAG_ADDRESS = Column(
    "pocsag_address",
    "adresa POCSAG",
    Integer(0, 2**21 - 1),
    aliases=("pocsag", "pocsag adresa", "ric"),
    unique=True,
    example=1234000,
)
EDITION = Column("edition", "vydání", Choice({2008: (), 2022: (), 2025: ()}), default=2025, example=2025)
SOUND_COLUMNS = (
    Column(
        "rating_db",
        "hladina ve 30 m",
        Number(60, 140, unit="dB"),
        aliases=("rating", "level", "level_db", "dBA", "hladina", "akustický tlak"),
        example=109,
    ),
    Column("height_m", "výška", Number(1, 200, unit="m"), aliases=("height",), example=15),
    Column("spread_m", "dosah hlásičů", Number(0, 3000, unit="m"), aliases=("spread",)),
)
SIREN_COLUMNS = (NAME, KIND, *position_columns(), POCSAG_ADDRESS, EDITION, *SOUND_COLUMNS)

_FOR_COVERAGE = Table(
    *(replace(column, unique=False) for column in SIREN_COLUMNS),
    Column("out_of_service", "mimo provoz", Flag(), aliases=("faulty", "porucha"), default=False),
    most_rows=30_000,
)


def read_sirens(source: Source) -> list[Siren]:
    """For the acoustic model. An export of the centre's register will do."""
    return [
        Siren(
            *(row["name"], row["kind"], *position),
            **{name: row[name] for name in ("rating_db", "height_m", "spread_m", "edition")},
            faulty=row["out_of_service"],
        )
        for row in _FOR_COVERAGE.read(source)
        if (position := position_of(row))
    ]
