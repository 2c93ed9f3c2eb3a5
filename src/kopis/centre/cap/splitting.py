"""An alert as its warnings in each region."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry import mapping

from kopis.centre.cap.models import Hazard
from kopis.centre.cap.outlines import Outlines, circle, polygons_in
from kopis.geo import orps
from kopis.geo.gazetteer import REGIONS
from kopis.protocols import cap

_SHOWN = (cap.Status.ACTUAL, cap.Status.EXERCISE, cap.Status.TEST)
_SMALLEST_RADIUS_KM = 0.05


def is_bulletin(alert: cap.Alert) -> bool:
    """Only a sender that gives the whole picture has reason to say where there is no warning."""
    is_state = alert.type in (cap.MessageType.ALERT, cap.MessageType.UPDATE)
    return is_state and any(info.denies for info in alert.infos)


def hazards_in(alert: cap.Alert) -> list[Hazard]:
    """Unsaved. What lies abroad gives none; what can't be placed is every region's business."""
    if alert.status not in _SHOWN or alert.type not in (cap.MessageType.ALERT, cap.MessageType.UPDATE):
        return []
    outlines = Outlines()
    return [
        Hazard(
            severity=info.severity,
            texts={each.language[:2].lower(): _texts_of(each) for each in reversed([info, *translations])},
            onset=info.onset or info.effective or alert.sent,
            expires=info.expires,
            **place,
        )
        for info, *translations in alert.warnings()
        if "AllClear" not in info.responses
        for place in _places_of(info, outlines)
    ]


def _texts_of(info: cap.Info) -> dict[str, str]:
    return {name: getattr(info, name) for name in ("event", "headline", "description", "instruction")}


def _places_of(info: cap.Info, outlines: Outlines) -> Iterator[dict[str, Any]]:
    """A shape says more than the codes beside it."""
    name = "; ".join(filter(None, (area.description for area in info.areas)))[:500]
    codes: dict[str, set[str]] = defaultdict(set)
    shapes = []
    has_unknown_orp = False
    for area in info.areas:
        named = list(map(orps.by_code, _orp_codes(area)))
        regions = [code for _, code in area.geocodes if code in REGIONS]
        if drawn := _shapes_of(area):
            shapes += drawn
        elif any(named) or not regions:
            has_unknown_orp |= not all(named)
            for orp in filter(None, named):
                codes[orp.region].add(orp.code)
        else:
            for region in regions:
                codes[region] |= {code for code, orp in orps.ORPS.items() if orp.region == region}
    if shapes:
        whole = shapely.union_all(shapes)
        for region, border in outlines.reaches.items():
            if inside := polygons_in(whole & border):
                both = shapely.union_all([*inside, *outlines.of_orps(codes.pop(region, ()))])
                yield {"region": region, "area": mapping(both), "area_name": name}
    yield from ({"region": region, "orps": sorted(own)} for region, own in codes.items())
    if has_unknown_orp or not (shapes or codes):
        yield {"area_name": name}


def _orp_codes(area: cap.Area) -> list[str]:
    """MeteoAlarm's code of an ORP is the statistical one after CZ0."""
    own = [code for key, code in area.geocodes if key.upper() == "CISORP"]
    emmas = (code for key, code in area.geocodes if key.upper() == "EMMA_ID")
    return own + [code[3:] for code in emmas if re.fullmatch("CZ0[0-9]{4}", code)]


def _shapes_of(area: cap.Area) -> list[shapely.Polygon]:
    rings = (shapely.Polygon([point[::-1] for point in ring]) for ring in area.polygons)
    discs = (circle(c.latitude, c.longitude, max(c.kilometres, _SMALLEST_RADIUS_KM)) for c in area.circles)
    mended = (shapely.make_valid(ring, method="structure", keep_collapsed=False) for ring in rings)
    return [polygon for each in (*mended, *discs) for polygon in polygons_in(each)]
