"""The imports of the national register, RÚIAN. They concern every region, so they need the whole country."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from kopis.centre.places.imports import addresses, boundaries, population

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
]
