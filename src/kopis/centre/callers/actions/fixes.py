"""From an area on the ground to a fix with its region (4.3.2.4)."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Sum

from kopis.centre.callers.models import Cell, Contact, Fix
from kopis.centre.core import journal
from kopis.centre.db import bulk
from kopis.centre.places.models import Place
from kopis.centre.places.queries import locate
from kopis.protocols import mlp

# A box of about 10 by 10 km; and how far a cell reaches where at least so many people live in it.
_LATITUDES, _LONGITUDES = 0.045, 0.07
_METRES_BY_POPULATION = ((50_000, 500), (10_000, 1500), (0, 4000))


def add_fix(contact: Contact, source: Contact.Source, area: mlp.Area, **details: Any) -> Fix:
    store([fix := fix_of(contact, source, area, **details)])
    return fix


def store(fixes: Sequence[Fix]) -> None:
    bulk.create(fixes)
    entries = (journal.About(fix.contact, {"place": str(fix)}, {"source": fix.source}) for fix in fixes)
    journal.record_each("caller.located", entries)


def fix_of(contact: Contact, source: Contact.Source, area: mlp.Area, **details: Any) -> Fix:
    location = locate(*area.centre)
    whereabouts = {"region": location.region, "place": location.place} if location else {}
    return Fix(
        contact=contact,
        source=source,
        latitude=area.centre.latitude,
        longitude=area.centre.longitude,
        radius=area.radius,
        outline=[[round(degrees, 6) for degrees in point] for point in area.outline],
        **whereabouts | details,
    )


def network_area(operator: str, answer: mlp.Answer) -> mlp.Area | None:
    """A cell that the table knows wins over the shape."""
    if answer.cell and (cell := _known(operator, answer.cell)):
        mast = mlp.Point(cell.latitude, cell.longitude)
        if cell.azimuth is None or not cell.width:
            return mlp.circle(mast, cell.radius)
        return mlp.sector(mast, cell.radius, cell.azimuth - cell.width / 2, cell.width)
    if answer.area and not answer.area.outline:
        return mlp.circle(answer.area.centre, _radius_by_density(answer.area.centre))
    return answer.area


def _radius_by_density(point: mlp.Point) -> float:
    around = Place.objects.filter(
        latitude__range=(point.latitude - _LATITUDES, point.latitude + _LATITUDES),
        longitude__range=(point.longitude - _LONGITUDES, point.longitude + _LONGITUDES),
    )
    people = around.aggregate(people=Sum("population"))["people"] or 0
    return next(metres for least, metres in _METRES_BY_POPULATION if people >= least)


def _known(operator: str, cell: mlp.Cell) -> Cell | None:
    """An LTE cell may come without its area, since its id is unique in the network."""
    cells = Cell.objects.filter(operator=operator.lower(), cell_id=cell.cell_id)
    found = list(cells.filter(area_code=cell.area_code) if cell.area_code else cells[:2])
    return found[0] if len(found) == 1 else None
