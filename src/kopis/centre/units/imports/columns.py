"""The columns that the radio network's imports share."""

from kopis.protocols import ars
from kopis.tables import Choice, Column, Digits, Parsed, Text

CALL_SIGNS = Parsed(lambda text: str(ars.read_call_sign(text)))
_OWNERS = Choice(
    {
        ars.Owner.FIRE_SERVICE: ("HZS ČR", "HZS", "HZS kraje"),
        ars.Owner.MUNICIPALITY: ("obec", "SDH obce", "JSDHO", "SDH"),
        ars.Owner.COMPANY: ("podnik", "HZS podniku", "SDH podniku", "HZSp"),
        ars.Owner.OTHER: ("jiná složka", "složka IZS", "ostatní"),
    }
)
OWNER = Column("owner", "zřizovatel", _OWNERS, aliases=("vlastník",), example=ars.Owner.FIRE_SERVICE)
CODE = Column("code", "kód", Digits(5), aliases=("selektivní volba", "kód selektivní volby"), unique=True)
STATION = Column("station", "stanice", Text(100), aliases=("základna",), example="Telč")


def unit_column(*, required: bool) -> Column:
    return Column("unit", "jednotka", Text(100), aliases=("JPO",), required=required, example="HZS Telč")


def call_sign_column(example: str, *, required: bool = False) -> Column:
    aliases = ("volací znak", "značka", "callsign")
    return Column(
        "call_sign",
        "volací značka",
        CALL_SIGNS,
        aliases=aliases,
        required=required,
        unique=True,
        example=example,
    )
