"""Small made-up OpenStreetMap files, drawn in metres east and north of a point near Telč."""

from xml.sax.saxutils import quoteattr

from pyproj import Geod

_EARTH = Geod(ellps="WGS84")


def at(east, north):
    """Latitude and longitude."""
    longitude, _, _ = _EARTH.fwd(15.45, 49.18, 90, east)
    longitude, latitude, _ = _EARTH.fwd(longitude, 49.18, 0, north)
    return round(latitude, 7), round(longitude, 7)


def metres_between(one, other):
    return _EARTH.inv(*one[::-1], *other[::-1])[2]


def _tags(tags):
    return "".join(
        f"<tag k={quoteattr(key.replace('__', ':'))} v={quoteattr(str(value))}/>"
        for key, value in tags.items()
    )


class Osm:
    """Two underscores in a tag's name stand for a colon. Equal points are one node."""

    def __init__(self):
        self.nodes, self.ways = {}, []

    def node(self, point, **tags):
        self.nodes.setdefault(point, {}).update(tags)
        return self

    def way(self, *points, **tags):
        for point in points:
            self.node(point)
        self.ways.append((points, tags))
        return self

    def road(self, *points, highway="tertiary", **tags):
        return self.way(*points, highway=highway, **tags)

    def square(self, east, north, side, **tags):
        corners = [(east, north), (east + side, north), (east + side, north + side), (east, north + side)]
        return self.way(*corners, corners[0], **tags)

    def text(self, order=list, without=()):
        ids = {point: number for number, point in enumerate(self.nodes, 1)}
        elements = [
            '<node id="{}" lat="{}" lon="{}">{}</node>'.format(ids[point], *at(*point), _tags(tags))
            for point, tags in self.nodes.items()
            if point not in without
        ]
        for number, (points, tags) in enumerate(self.ways, 1):
            nodes = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
            elements.append(f'<way id="{number}">{nodes}{_tags(tags)}</way>')
        return f'<?xml version="1.0"?>\n<osm version="0.6">{"".join(order(elements))}</osm>\n'


def loop(**short):
    """From (0, 0) to (3000, 0) is 3 km, with these tags on the middle one, or 5 km around it."""
    osm = (
        Osm()
        .road((0, 0), (1000, 0))
        .road((2000, 0), (3000, 0))
        .road((1000, 0), (1500, 0), (2000, 0), **short)
    )
    return osm.road((1000, 0), (1000, 1000), (2000, 1000), (2000, 0))


def motorway():
    """D9 runs east for 10 km from its kilometre 100, and has exits at both ends. Its posts have a gap."""
    osm = Osm().road(*((east, -10) for east in range(0, 10_001, 1000)), highway="motorway", ref="D9")
    osm.road(*((east, 10) for east in range(10_000, -1, -1000)), highway="motorway", ref="D9")
    for east in (0, 10_000):
        osm.road((east, -500), (east, -10), (east, 10), (east, 500))
    osm.node((9000, -10), highway="motorway_junction", ref="109", name="Cvičná Lhota")
    osm.node((1000, 0), highway="milestone", distance="101,0")
    return osm.node((2000, 0), highway="milestone", distance="102").node(
        (8000, 0), highway="milestone", distance="108", ref="D9"
    )
