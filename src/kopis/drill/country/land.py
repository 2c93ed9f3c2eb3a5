"""Rivers, railways, woods and ponds."""

from collections.abc import Mapping
from itertools import count

import numpy as np
import shapely

from kopis.drill.country.sheet import Sheet, Town, at

_RIVERS = {
    "Jihlava": ("Horní Cerekev", "Jihlava", "Luka nad Jihlavou", "Třebíč", "Mohelno"),
    "Sázava": ("Žďár nad Sázavou", "Přibyslav", "Havlíčkův Brod", "Světlá nad Sázavou", "Ledeč nad Sázavou"),
    "Oslava": ("Bohdalov", "Velké Meziříčí", "Náměšť nad Oslavou"),
    "Moravská Dyje": ("Třešť", "Telč", "Dačice"),
    "Želivka": ("Pelhřimov", "Želiv", "Lukavec"),
}
# The railway's detectors are at these two.
_STATION, _CROSSING = at(49.4162, 15.5997), at(49.1868, 15.4617)
_WOODS, _MEADOWS, _PONDS, _TRACKS = 1300, 450, 260, 200


def lay_rivers_and_rails(sheet: Sheet, towns: Mapping[str, Town]) -> None:
    def beside(name: str, side: int = 1) -> object:
        return towns[name].point + towns[name].radius * side * np.array([0.5, -0.7])

    for name, stops in _RIVERS.items():
        sheet.others.append(
            (
                sheet.winding([beside(stop) for stop in stops if stop in towns], 0.16, 450),
                {"waterway": "river", "name": name},
            )
        )
    rails = (
        [
            beside("Světlá nad Sázavou", -1),
            beside("Havlíčkův Brod", -1),
            np.add(_STATION, (0, 300)),
            _STATION - (-200, 200),
            beside("Okříšky", -1),
            beside("Třebíč", -1),
            beside("Náměšť nad Oslavou", -1),
        ],
        [
            _STATION,
            _STATION - (3500, 1500),
            beside("Třešť", -1),
            np.add(_CROSSING, (0, 400)),
            _CROSSING - (0, 400),
            beside("Dačice"),
        ],
    )
    roads, numbers = shapely.MultiLineString([line for line, _tags in sheet.roads]), count(9002)
    for line in (sheet.winding(stops, 0.06, 1500) for stops in rails):
        sheet.others.append((line, {"railway": "rail"}))
        for point in shapely.get_coordinates(line.intersection(roads)):
            sheet.nodes.append((point, {"railway": "level_crossing", "ref": f"P{next(numbers)}"}))
    sheet.nodes.append((_CROSSING, {"railway": "level_crossing", "ref": "P9001"}))
    sheet.nodes.append((_STATION, {"railway": "station", "name": "Jihlava"}))
    forecourt = _STATION - (30, 30)
    sheet.roads.append(
        (
            sheet.winding([forecourt, towns["Jihlava"].point], 0.03),
            {"highway": "tertiary", "name": "Staniční"},
        )
    )


def cover(sheet: Sheet, towns: Mapping[str, Town]) -> None:
    chance, lines = sheet.chance, np.array([line for line, _tags in sheet.roads])
    roads = shapely.STRtree(lines)
    built_up = shapely.MultiPolygon(
        [area for area, tags in sheet.areas if tags.get("landuse") == "residential"]
    ).buffer(120)
    land = shapely.MultiPoint([town.point for town in towns.values()]).convex_hull
    points = chance.uniform(land.bounds[:2], land.bounds[2:], (4 * (_WOODS + _MEADOWS + _PONDS), 2))
    points = points[shapely.contains_xy(land, *points.T) & ~shapely.contains_xy(built_up, *points.T)]
    spots, tree = iter(points), shapely.STRtree(shapely.get_parts(built_up))
    for use, number, radius in (("meadow", _MEADOWS, 450), ("forest", _WOODS, 750)):
        for _ in range(number):
            whole = sheet.blob(next(spots), radius * chance.lognormal(0, 0.45), 0.6, 54).buffer(0)
            area = whole.difference(shapely.union_all(tree.geometries[tree.query(whole)]))
            sheet.areas += [
                (part, {"landuse": use})
                for part in shapely.get_parts(area)
                if part.area > 20_000 and not part.interiors
            ]
    ponds = [sheet.blob(next(spots), 130 * chance.lognormal(0, 0.5), 0.4, 24) for _ in range(_PONDS)]
    dry = shapely.STRtree([line for line, _tags in (*sheet.roads, *sheet.others)])
    ponds = [pond for pond in ponds if not len(dry.query(pond, "dwithin", 30))]
    nearest = min(ponds, key=shapely.Point(towns["Telč"].point).distance)
    sheet.areas += [
        (pond, {"natural": "water"} | ({"name": "Cvičný rybník"} if pond is nearest else {}))
        for pond in ponds
    ]
    woods = [area for area, tags in sheet.areas if tags.get("landuse") == "forest"]
    for number, wood in enumerate(woods[:_TRACKS], 1):
        middle = wood.point_on_surface()
        end, start = shapely.get_coordinates(shapely.shortest_line(middle, lines[roads.nearest(middle)]))
        if 300 < np.hypot(*(end - start)) < 3000:
            sheet.others.append((sheet.winding([start, end], 0.1, 400), {"highway": "track"}))
            sheet.joints.append(start)
            sheet.nodes.append((end, {"highway": "emergency_access_point", "ref": f"CV {number:03}"}))
    sheet.nodes.append(
        (np.add(towns["Telč"].point, (-5200, 4100)), {"natural": "peak", "name": "Cvičný vrch"})
    )
