"""RÚIAN and the map concern every region, so their imports need the whole country."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from kopis.centre.places.imports import addresses, boundaries, points, population
from kopis.centre.places.imports.map import MapFileImport

IMPORTS = [
    boundaries.BoundaryImport(
        kind="boundaries",
        title=_("Boundaries"),
        hint=_("Regions, districts, ORPs or municipalities: GeoJSON, or a zip of RÚIAN shapefiles."),
        right="places.manage",
        formats=("geojson",),
        is_national=True,
    ),
    addresses.AddressImport(
        kind="addresses",
        title=pgettext_lazy("of houses", "Addresses"),
        hint=_("RÚIAN's CSV, or a zip of them. It replaces the addresses of each municipality in it."),
        right="places.manage",
        is_national=True,
        is_bulky=True,
    ),
    population.IMPORT,
    MapFileImport(
        kind="map",
        title=_("Map"),
        hint=_("An extract of OpenStreetMap: .osm.pbf, .osm or .osm.gz. It replaces the whole map."),
        right="places.manage",
        formats=(),
        is_national=True,
        panel="places-import",
        most_megabytes=2000,
    ),
    points.IMPORT,
]
