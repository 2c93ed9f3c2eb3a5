"""Warnings on the console's map: each ORP in the tone of its gravest."""

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import shapely
from django.urls import reverse
from shapely.geometry.base import BaseGeometry

from kopis.centre.cap.models import Hazard
from kopis.centre.cap.outlines import Outlines, polygons_in

_TOLERANCE_DEGREES = 0.002
_SIGNS = {"danger": "▲", "warn": "◆", "": "i"}


def marks_of(hazards: Sequence[Hazard], *, framed: bool = False, pinned: bool = True) -> str:
    """For `data-marks`. With `framed`, the map opens on them. Beside incidents, a pin would pass for one."""
    outlines = Outlines()
    groups: dict[tuple[str, str], list[Hazard]] = defaultdict(list)
    for hazard in sorted(hazards, key=lambda hazard: (not hazard.is_actual, -hazard.rank)):
        groups[hazard.region, hazard.tone].append(hazard)
    drawn: set[BaseGeometry] = set()
    marks = []
    for (_, tone), group in groups.items():
        own = dict.fromkeys(shape for hazard in group for shape in outlines.of_hazard(hazard))
        fresh = [shape for shape in own if shape not in drawn]
        drawn.update(own)
        if fresh:
            spot = max(fresh, key=lambda shape: shape.area).representative_point()
            rings = [polygon for shape in fresh for polygon in _coarse(shape)]
            mark = {
                "title": ", ".join(dict.fromkeys(map(str, group))),
                "sign": _SIGNS[tone] if pinned else "",
                "kind": tone,
                "position": (spot.y, spot.x),
                "area": {"type": "MultiPolygon", "coordinates": rings},
                "url": reverse("cap-hazard", args=[group[0].pk]),
                "weight": int(framed),
            }
            marks.append(mark)
    return json.dumps(marks)


@lru_cache(maxsize=512)
def _coarse(shape: BaseGeometry) -> list[object]:
    """GeoJSON's coordinates of each polygon. For the whole country they take half a second."""
    simple = shapely.transform(shape.simplify(_TOLERANCE_DEGREES), lambda points: points.round(4))
    return [polygon.__geo_interface__["coordinates"] for polygon in polygons_in(simple)]
