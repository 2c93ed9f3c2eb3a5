"""A town's streets, between the roads that lead out of it. Telč and Jihlava also get names and houses."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.affinity import rotate

from kopis.drill.country.sheet import Sheet, Tags, Town, along, at

_POSTCODES = {"Telč": "588 56", "Jihlava": "586 01"}
_HOME = ("Cvičná", "12", at(49.1861, 15.4562))  # the registered phone's
_WITH_STREETS = 1500
_BLOCK, _PLOT, _SETBACK = (105, 210), 27, 15
_NAMES = """
Zkušební Školní Nádražní Lipová Polní Zahradní Krátká Dlouhá Luční Lesní Mlýnská Hradební Květná Sadová
Jasanová Javorová Březová Dubová Akátová Růžová Slunečná Větrná Tichá Příčná Úzká Strmá Kostelní Tovární
Dělnická Sportovní Hasičská Pekařská Kovářská Tkalcovská Hrnčířská Rybářská Včelařská Šípková Trnková
Jahodová Malinová Borová Smrková Jedlová Modřínová Topolová Vrbová Olšová Habrová Buková Kaštanová Ořechová
Třešňová Višňová Jabloňová Hrušňová Švestková Skřivánčí Slavičí Vlaštovčí Sokolí Jestřábí Labutí Čapí Jarní
Letní Podzimní Zimní Východní Západní Severní Jižní Potoční Skalní Kamenná Cihlářská Pivovarská Sklářská
Soukenická Barvířská
"""
_PREFIXES = ("", "Horní ", "Dolní ", "Malá ", "Nová ")
_OBJECTS = (
    ("amenity", "hospital", "Cvičná nemocnice"),
    ("amenity", "school", "Cvičná základní škola"),
    ("landuse", "industrial", "Cvičné strojírny"),
    ("leisure", "park", "Cvičný park"),
    ("landuse", "cemetery", "Cvičný hřbitov"),
    ("landuse", "industrial", "Cvičná pila"),
)


def lay_out(sheet: Sheet, town: Town) -> None:
    outline, has_houses = sheet.blob(town.point, town.radius, 0.2), town.name in _POSTCODES
    sheet.areas.append((outline, {"landuse": "residential"}))
    place = "city" if town.people > 45_000 else "town" if town.people > 3000 else "village"
    sheet.nodes.append((town.point + 5, {"place": place, "name": town.name, "population": str(town.people)}))
    if town.people < _WITH_STREETS:
        return
    near = shapely.intersects(outline, [line for line, _tags in sheet.roads])
    through = [sheet.roads[number][0] for number in np.flatnonzero(near)]
    quarters = shapely.get_parts(outline.difference(shapely.MultiLineString(through).buffer(0.1)))
    streets = [line for quarter in quarters for line in _grid(sheet, town, quarter, 1 if has_houses else 1.5)]
    names = _names_for(town, streets) if has_houses else [""] * len(streets)
    sheet.roads += [
        (line, {"highway": "residential"} | ({"name": name} if name else {}))
        for line, name in zip(streets, names, strict=True)
    ]
    if has_houses:
        _build(sheet, town, list(zip(streets, names, strict=True)), outline)


def _grid(sheet: Sheet, town: Town, quarter: Polygon, coarseness: float) -> Iterator[LineString]:
    """It faces the middle of the town, and bends a little."""
    angle = np.arctan2(*(shapely.get_coordinates(quarter.centroid)[0] - town.point)[::-1])
    reach, inside = 1.7 * town.radius, quarter.buffer(0.6)
    run, phase = np.arange(-reach, reach, 60), sheet.chance.uniform(0, 7)
    for axis, spacing in enumerate(_BLOCK[::-1]):
        for offset in np.arange(-reach, reach, spacing * coarseness):
            across = offset + sheet.chance.normal(0, 8) + 28 * np.sin(run / 260 + phase + offset / 900)
            line = LineString(town.point + (np.c_[run, across] if axis == 0 else np.c_[across, run]))
            parts = shapely.get_parts(
                rotate(line, angle, tuple(town.point), use_radians=True).intersection(inside)
            )
            yield from (part.simplify(1) for part in parts if part.length > 130)


def _names_for(town: Town, streets: list[LineString]) -> list[str]:
    every = [prefix + name for prefix in _PREFIXES for name in _NAMES.split()]
    name, _number, home = _HOME
    order = np.argsort(
        shapely.distance(shapely.Point(home if town.name == "Telč" else town.point), streets)
    ).tolist()
    return [(name, *every)[order.index(number)] for number in range(len(streets))]


def _build(sheet: Sheet, town: Town, streets: list[tuple[LineString, str]], outline: Polygon) -> None:
    lines = [line for line, _tags in (*sheet.roads, *sheet.others)]
    ways = shapely.MultiLineString([line for line in lines if line.intersects(outline)]).intersection(
        outline.envelope.buffer(50)
    )
    faces = shapely.buffer(shapely.get_parts(shapely.polygonize([ways.union(outline.exterior)])), -9)
    blocks = [
        block
        for block in faces
        if isinstance(block, Polygon) and block.area > 9000 and outline.contains(block)
    ]
    grounds = sheet.chance.choice(np.array(blocks), min(len(_OBJECTS) * 2, len(blocks) // 8), replace=False)
    for number, (ground, (key, value, name)) in enumerate(zip(grounds, cycle(_OBJECTS))):
        sheet.areas.append((ground, {key: value} | ({"name": name} if number < len(_OBJECTS) else {})))
        hall = shapely.affinity.scale(ground.minimum_rotated_rectangle, 0.6, 0.45)
        if value not in ("park", "cemetery") and ground.contains(hall):
            sheet.areas.append((hall, {"building": "yes"}))
    plots = [plot for line, name in streets for plot in _plots(sheet, town, line, name)]
    houses = np.array([house for house, _tags in plots])
    tree = shapely.STRtree(houses)
    earlier, later = tree.query(houses, "dwithin", 1.5)
    in_the_way = {
        *later[earlier < later],
        *tree.query(shapely.get_parts(ways), "dwithin", 7)[1],
        *tree.query(grounds, "intersects")[1],
    }
    plots = [plot for number, plot in enumerate(plots) if number not in in_the_way]
    if town.name == "Telč":
        _move_in([(house, tags) for house, tags in plots if tags["addr:street"] == _HOME[0]])
    sheet.areas += plots
    hydrant = {"emergency": "fire_hydrant", "fire_hydrant:type": "underground", "fire_hydrant:diameter": "80"}
    sheet.nodes += [
        (point, hydrant) for line, _ in streets for point in along(line, np.arange(70, line.length, 400), 5)
    ]


def _plots(sheet: Sheet, town: Town, street: LineString, name: str) -> Iterator[tuple[Polygon, Tags]]:
    """Odd numbers are on the left. Houses are larger near the middle."""
    metres = np.arange(_PLOT / 2, street.length, _PLOT)
    for side, first in ((-1, 1), (1, 2)):
        middles = along(street, metres, side * _SETBACK)
        backs = (middles - along(street, metres)) / _SETBACK
        is_central = np.hypot(*(middles - town.point).T) < 0.35 * town.radius
        sizes = sheet.chance.uniform((4.5, 4), (8, 6.5), (len(metres), 2)) + is_central[:, None] * (4, 1)
        wings = sheet.chance.choice([0, 0, 4, 7], len(metres))
        for number, (middle, back, (wide, deep), wing) in enumerate(
            zip(middles, backs, sizes, wings, strict=True)
        ):
            rear = [(wide, deep + wing), (0, deep + wing), (0, deep)] if wing else [(wide, deep)]
            corners = np.array([(-wide, -deep), (wide, -deep), *rear, (-wide, deep)])
            address = {
                "street": name,
                "housenumber": str(first + 2 * number),
                "postcode": _POSTCODES[town.name],
            }
            tags = {"building": "house"} | {f"addr:{key}": value for key, value in address.items()}
            yield Polygon(middle + corners @ np.array([back[::-1] * (1, -1), back])), tags


def _move_in(street: list[tuple[Polygon, Tags]]) -> None:
    _name, number, home = _HOME
    own = min(street, key=lambda plot: plot[0].distance(shapely.Point(home)))[1]
    for _house, tags in street:
        if tags["addr:housenumber"] == number:
            tags["addr:housenumber"] = own["addr:housenumber"]
    own["addr:housenumber"] = number
