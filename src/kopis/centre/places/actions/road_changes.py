from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.places import roads
from kopis.centre.places.models import RoadChange
from kopis.centre.places.queries import locate
from kopis.centre.runtime import deadlines
from kopis.geo.shapes import square_kilometres

_LARGEST_KM2, _MOST_IN_FORCE = 1000, 500
_LONGEST = timedelta(days=731)


def change_roads(
    shape: BaseGeometry, reason: str, until: datetime | None, by: User, *, is_opening: bool = False
) -> RoadChange:
    """Closes the road at a point or all in an area, or opens what is shut there."""
    middle = shape.point_on_surface()
    change = RoadChange(is_opening=is_opening, wkb=shape.wkb, reason=reason, until=until, author=by)
    change.place = f"{middle.y:.4f}, {middle.x:.4f}"
    if location := locate(middle.y, middle.x):
        change.region, change.municipality, change.place = (
            location.region,
            location.municipality,
            location.place,
        )
    require(by, "roads.change", change.territory)
    if not (timezone.now() < until <= timezone.now() + _LONGEST if until else is_opening):
        raise Refused(_("Say until when: a time in the next two years."))
    if shape.area and square_kilometres(shape) > _LARGEST_KM2:
        raise Refused(_("The area is larger than {most} km².").format(most=_LARGEST_KM2))
    if (under := roads.roads_under(shape, is_opening=is_opening)) is None:
        raise Refused(_("No map is imported, or its roads can't be searched."))
    if not under:
        raise Refused(_("No road is shut here.") if is_opening else _("There is no road here."))
    return _store(change, by)


@transaction.atomic
def restore_roads(change: RoadChange, by: Actor) -> None:
    require(by, "roads.change", change.territory)
    if RoadChange.objects.filter(pk=change.pk, ended_at=None).update(ended_at=timezone.now()):
        journal.record("road.restored", by, change, place=change.place)
        live.publish(roads.TOPIC)


@transaction.atomic
def _store(change: RoadChange, by: User) -> RoadChange:
    """The same again, as after a double click, is the same change."""
    lock(Lock.PLACES)
    in_force = roads.changes_in_force()
    if twin := in_force.filter(wkb=change.wkb, is_opening=change.is_opening, until=change.until).first():
        return twin
    if in_force.count() >= _MOST_IN_FORCE:
        raise Refused(
            _("There are {most} changes of roads in force. End some first.").format(most=_MOST_IN_FORCE)
        )
    change.save()
    if change.until:
        _time_is_up.set(change.pk, change.until)
    kind, until = "road.opened" if change.is_opening else "road.closed", change.until
    journal.record(kind, by, change, place=change.place, until=until and until.isoformat())
    live.publish(roads.TOPIC)
    return change


@deadlines.timer("places.road_change", by_calendar=True)
def _time_is_up(key: int) -> None:
    restore_roads(RoadChange.objects.get(pk=key), CENTRE)
