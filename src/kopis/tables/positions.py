"""The two columns of a position, for any table that has one."""

from kopis.geo.coordinates import BadPoint, read_point, read_position
from kopis.tables._kinds import Parsed
from kopis.tables._table import Column, Row
from kopis.words import Words

__all__ = ["position_columns", "position_of"]

_HALF = Words("a position needs both coordinates", "poloha potřebuje obě souřadnice")
_ABROAD = Words(
    "“{latitude}” and “{longitude}” are not a position in Czechia",
    "„{latitude}“ a „{longitude}“ nejsou poloha v Česku",
)


def position_columns(*, required: bool = True) -> tuple[Column, Column]:
    """In WGS 84 or S-JTSK, in either order. Read them with `position_of`."""
    north = ("lat", "šířka", "zem. šířka", "gps šířka", "x", "souřadnice x")
    east = ("lon", "lng", "long", "délka", "zem. délka", "gps délka", "y", "souřadnice y")
    return (
        _coordinate("latitude", "zeměpisná šířka", north, 49.1842, required=required),
        _coordinate("longitude", "zeměpisná délka", east, 15.4528, required=required),
    )


def _coordinate(name: str, czech: str, aliases: tuple[str, ...], example: float, *, required: bool) -> Column:
    """People also paste a whole position into one cell."""
    half = Parsed(lambda text: str(getattr(read_position(text), name)))
    whole = Column(
        "gps", "souřadnice", half, aliases=("poloha", "gps souřadnice", "souřadnice gps", "coordinates")
    )
    degrees = Parsed(str, show=float)
    return Column(name, czech, degrees, aliases=aliases, required=required, example=example, shared=whole)


def position_of(row: Row) -> tuple[float, float] | None:
    """Latitude and longitude in WGS 84. `None` if the row has no position, or is refused for it."""
    latitude, longitude = row["latitude"], row["longitude"]
    if latitude is None and longitude is None:
        return None
    if latitude is None or longitude is None:
        row.refuse("latitude" if latitude is None else "longitude", _HALF)
        return None
    try:
        point = read_point(latitude, longitude)
    except BadPoint:
        row.refuse("latitude", _ABROAD.fill(latitude=latitude, longitude=longitude))
        return None
    return point.latitude, point.longitude
