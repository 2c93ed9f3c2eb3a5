"""Writes the map to a file, as OpenStreetMap data. It is the same each time."""

import sys
from pathlib import Path

from kopis.drill.country import land, roads, streets
from kopis.drill.country.sheet import Sheet, towns_around
from kopis.geo.maps.file import MADE_UP

sheet, towns = Sheet(), towns_around()
roads.connect(sheet, towns)
roads.lay_motorway(sheet)
land.lay_rivers_and_rails(sheet, towns)
for town in towns.values():
    streets.lay_out(sheet, town)
land.cover(sheet, towns)
sheet.write(Path(sys.argv[1]), MADE_UP)
