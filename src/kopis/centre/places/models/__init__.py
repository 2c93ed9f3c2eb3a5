from kopis.centre.places.models.areas import (
    Addresses,
    Area,
    Directory,
    Municipality,
    Place,
    PresumedPlace,
    Revision,
)
from kopis.centre.places.models.maps import Map, MapImport, MapPiece, RoadChange
from kopis.centre.places.models.points import Point

__all__ = [
    "Addresses",
    "Area",
    "Directory",
    "Map",
    "MapImport",
    "MapPiece",
    "Municipality",
    "Place",
    "Point",
    "PresumedPlace",
    "Revision",
    "RoadChange",
]
