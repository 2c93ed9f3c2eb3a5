"""What OpenStreetMap's tags mean for the drawing and the search."""

import re
from collections.abc import Mapping
from typing import NamedTuple, Protocol


class Tags(Protocol):
    def get(self, key: str, default: str, /) -> str: ...


def _by_tag(kinds: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """From `kind: "key=a,b key=c"` to the kind of each key's values."""
    found: dict[str, dict[str, str]] = {}
    for kind, tags in kinds.items():
        for key, values in (tag.split("=") for tag in tags.split()):
            found.setdefault(key, {}).update(dict.fromkeys(values.split(","), kind))
    return found


AREAS = _by_tag(
    {
        "water": "natural=water waterway=riverbank,dock landuse=reservoir,basin,pond",
        "forest": "landuse=forest natural=wood,scrub",
        "park": "leisure=park,garden,pitch,playground,golf_course,stadium,sports_centre "
        "landuse=cemetery,recreation_ground,village_green,allotments amenity=grave_yard",
        "meadow": "landuse=meadow,grass,orchard,vineyard natural=grassland,heath,wetland",
        "rock": "natural=bare_rock,scree,shingle,sand,glacier landuse=quarry",
        "town": "landuse=residential",
        "works": "landuse=industrial,commercial,retail,railway,farmyard,garages,military "
        "amenity=hospital,school,university aeroway=apron power=plant,substation",
        "paved": "amenity=parking place=square",
    }
)
OBJECTS = _by_tag(
    {
        "hospital": "amenity=hospital,clinic",
        "school": "amenity=school,kindergarten,college,university",
        "care-home": "amenity=nursing_home,social_facility",
        "fire-station": "amenity=fire_station",
        "fuel": "amenity=fuel",
        "church": "amenity=place_of_worship",
        "building": "amenity=police,townhall,prison,theatre,cinema,library,community_centre,restaurant,pub "
        "tourism=hotel,guest_house,alpine_hut,camp_site,museum,zoo shop=supermarket,mall man_made=tower",
        "plant": "man_made=works,wastewater_plant,water_works landuse=industrial,quarry,farmyard,landfill "
        "power=plant,substation",
        "water": "natural=water landuse=reservoir,pond",
        "hill": "natural=peak,hill,saddle",
        "station": "railway=station,halt amenity=bus_station aeroway=aerodrome",
        "stop": "highway=bus_stop railway=tram_stop",
        "castle": "historic=castle,ruins,manor",
        "ground": "leisure=park,stadium,sports_centre,water_park landuse=forest,cemetery,allotments "
        "natural=wood,cave_entrance place=locality,square highway=services,rest_area man_made=bridge "
        "waterway=dam,weir",
    }
)
# The people that one is taken to have, unless it says.
SETTLEMENTS = {"city": 100_000, "town": 5000, "village": 400, "suburb": 300, "quarter": 100, "hamlet": 50}
SETTLEMENTS |= {"neighbourhood": 20, "isolated_dwelling": 5}

# The first level of tiles that shows a kind. A tile of level 14 is drawn at zoom 15, and closer.
FIRST_LEVEL = {
    "town": 9, "works": 11, "meadow": 11, "rock": 9, "forest": 6, "park": 12, "paved": 14, "water": 5,
    "building": 13, "stream": 12, "river": 7, "runway": 10, "path": 14, "track": 13, "service": 13,
    "street": 12, "minor": 11, "siding": 13, "rail": 8, "ramp": 11, "tertiary": 9, "secondary": 8,
    "primary": 7, "trunk": 6, "motorway": 5,
}  # fmt: skip
KINDS = list(FIRST_LEVEL)
GROUND, TUNNEL, BRIDGE = range(3)

_LINES = _by_tag(
    {
        **{kind: f"highway={kind}" for kind in ("motorway", "trunk", "track")},
        **{kind: f"highway={kind},{kind}_link" for kind in ("primary", "secondary", "tertiary")},
        "ramp": "highway=motorway_link,trunk_link",
        "minor": "highway=unclassified,road",
        "street": "highway=residential,living_street",
        "service": "highway=service,pedestrian,busway",
        "path": "highway=path,footway,cycleway,bridleway,steps",
        "rail": "railway=rail,narrow_gauge,light_rail",
        "siding": "railway=tram,funicular",
        "river": "waterway=river,canal",
        "stream": "waterway=stream",
        "runway": "aeroway=runway",
    }
)
LINE_KEYS = tuple(_LINES)
AREA_KEYS = tuple({*AREAS, *OBJECTS, "building", "addr:housenumber", "boundary"})
NODE_KEYS = (*OBJECTS, "emergency", "barrier", "addr:housenumber")

_KILOMETRE = re.compile(r"\d{1,4}(?:[.,]\d+)?")
_CROSSING = re.compile(r"\bP ?\d{1,5}\b", re.IGNORECASE)
_ROAD_CLASS = re.compile(r"^I{1,3}/")


class Mark(NamedTuple):
    """Something that is known by its number. `road` is empty if the adjacent way must tell."""

    kind: str
    code: str
    name: str = ""
    road: str = ""


def kind_in(table: Mapping[str, Mapping[str, str]], tags: Tags) -> str:
    return next((kind for key, kinds in table.items() if (kind := kinds.get(tags.get(key, "")))), "")


def line_of(tags: Tags) -> tuple[str, int]:
    """Its kind, or none, and whether it is on the ground."""
    kind = kind_in(_LINES, tags)
    if kind == "rail" and tags.get("service", ""):
        kind = "siding"
    if tags.get("footway", "") in ("sidewalk", "crossing"):
        kind = ""
    if tags.get("tunnel", "no") not in ("no", "building_passage"):
        return kind, TUNNEL
    return kind, GROUND if tags.get("bridge", "no") == "no" else BRIDGE


def code_of(kind: str, tier: int = GROUND) -> int:
    return 3 * KINDS.index(kind) + tier


def mark_of(tags: Tags) -> Mark | None:
    highway, emergency, ref, name = (tags.get(key, "") for key in ("highway", "emergency", "ref", "name"))
    if highway == "milestone" and (number := _KILOMETRE.search(tags.get("distance", tags.get("pk", "")))):
        return Mark("kilometre", number[0].replace(",", "."), road=road_number(ref.split(";")[0]))
    if highway == "motorway_junction" and ref:
        return Mark("exit", compact(ref), name)
    if (highway == "emergency_access_point" or emergency == "access_point") and (ref or name):
        return Mark("rescue-point", compact(ref or name), ref or name)
    if emergency in ("fire_hydrant", "suction_point"):
        kind, diameter = tags.get("fire_hydrant:type", emergency), tags.get("fire_hydrant:diameter", "")
        return Mark("hydrant", diameter, kind)
    is_crossing = tags.get("railway", "") in ("level_crossing", "crossing")
    if is_crossing and (number := _CROSSING.search(f"{ref} {tags.get('crossing_ref', '')} {name}")):
        return Mark("level-crossing", compact(number[0]), compact(number[0]))
    return None


def people_of(tags: Tags) -> int:
    stated = tags.get("population", "").replace(" ", "")
    return int(stated) if stated.isdecimal() and len(stated) < 9 else SETTLEMENTS[tags.get("place", "")]


def compact(code: str) -> str:
    return re.sub(r"[\s-]", "", code).upper()


def road_number(written: str) -> str:
    """`I/38` is `38` in OpenStreetMap."""
    return _ROAD_CLASS.sub("", compact(written))
