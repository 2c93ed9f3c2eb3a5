"""The area of a coverage study, from a file."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from kopis.geo.coordinates import Repair
from kopis.geo.coverage import Community, check_size
from kopis.geo.shapes import BadArea
from kopis.tables._kinds import key
from kopis.tables.features import Feature, read_features
from kopis.words import Words

__all__ = ["LARGEST_FILE", "GivenArea", "read_area_file"]

LARGEST_FILE = 30 * 10**6

_ZONES = ("zone", "planningzone", "zona", "zhp", "zonahavarijnihoplanovani")
_TOO_LARGE = Words("the area's file is larger than {most} MB", "soubor s oblastí je větší než {most} MB")
_REPAIRS = {
    Repair.SYSTEM: Words(
        "The area is not in WGS 84. It was converted from S-JTSK, or from the system that it names.",
        "Oblast není ve WGS 84. Byla převedena z S-JTSK, případně ze systému, který uvádí.",
    ),
    Repair.SWAPPED: Words(
        "The area's axes were swapped, and are put right.", "Oblast měla prohozené osy; je opravena."
    ),
}


@dataclass(frozen=True, slots=True)
class GivenArea:
    shape: BaseGeometry
    municipalities: list[Community]
    """The features that have a municipality's code, a population, or the `kind` “municipality”."""
    is_zone: bool
    remarks: list[Words]

    def beside(self, others: Iterable[Community]) -> list[Community]:
        """Its own municipalities, and those of the others that lie outside them."""
        own = shapely.STRtree([one.border for one in self.municipalities if one.border])
        centres = ((one, shapely.Point(one.town.longitude, one.town.latitude)) for one in others)
        return self.municipalities + [
            one for one, centre in centres if not len(own.query(centre, "intersects"))
        ]


def read_area_file(path: Path) -> GivenArea:
    """All its polygons together. Raises `BadArea` or `BadTable`."""
    if path.is_file() and path.stat().st_size > LARGEST_FILE:
        raise BadArea(_TOO_LARGE.fill(most=LARGEST_FILE // 10**6))
    features = [feature for feature in read_features(path) if not feature.shape.is_empty]
    check_size(shapely.GeometryCollection([feature.shape for feature in features]))
    repairs = {repair for feature in features for repair in feature.repairs}
    return GivenArea(
        shapely.union_all([feature.shape for feature in features]),
        [
            Community.all_over(
                one.shape, one.municipality_name or f"#{one.number}", one.municipality_code, one.population
            )
            for one in features
            if _is_municipality(one)
        ],
        any(_is_zone(feature) for feature in features),
        [remark for repair, remark in _REPAIRS.items() if repair in repairs],
    )


def _kind_of(feature: Feature) -> str:
    return key(feature.first("kind", "type", "druh", "typ"))


def _is_zone(feature: Feature) -> bool:
    return _kind_of(feature) in _ZONES or key(feature.first(*_ZONES)) not in ("", "false", "0", "no", "ne")


def _is_municipality(feature: Feature) -> bool:
    is_named = feature.municipality_code or feature.first("municipality", "obec")
    return bool(is_named or feature.population is not None or _kind_of(feature) in ("municipality", "obec"))
