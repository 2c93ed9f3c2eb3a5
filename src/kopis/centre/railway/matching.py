"""Which open incident a detector belongs to. In doubt, none: two for one fire are the lesser harm."""

from django.db.models import Q

from kopis.centre.railway.models import Case
from kopis.geo.distance import kilometres
from kopis.geo.gazetteer import folded
from kopis.protocols import ddts

_IDENTIFIERS = ("object_tpi_id", "object_arch_id", "object_inv")
_NAMES = ("folded_name", "sensor_id", *_IDENTIFIERS)
_SAME_ENTRANCE_KM = 0.05
_SAME_GROUNDS_KM = 0.5
_DEGREES_AROUND = 0.01


def case_for(alarm: ddts.Alarm) -> Case:
    """Unsaved, and without its incident."""
    event = alarm.event
    return Case(
        folded_name=folded(event.level_crossing or event.object_name)[:200],
        latitude=alarm.latitude,
        longitude=alarm.longitude,
        **{name: getattr(event, name)[:200] for name in ("sensor_id", *_IDENTIFIERS)},
    )


def open_case_like(new: Case, *, is_crossing: bool) -> Case | None:
    """Locks its incident, so that it is not closed under the new detector."""
    alike = Q(pk=0)
    for name in _NAMES:
        if value := getattr(new, name):
            alike |= Q(**{name: value})
    cases = Case.objects.filter(alike, incident__closed_at=None).order_by("-id")
    if new.latitude is not None and new.longitude is not None:
        around = Q(
            latitude__range=(new.latitude - _DEGREES_AROUND, new.latitude + _DEGREES_AROUND),
            longitude__range=(new.longitude - _DEGREES_AROUND, new.longitude + _DEGREES_AROUND),
        )
        cases = cases.filter(around | Q(latitude=None))
    found = next((case for case in cases if _is_same_object(case, new, is_crossing)), None)
    return found and cases.filter(pk=found.pk).select_related("incident", "work").select_for_update().first()


def learn(case: Case, new: Case) -> None:
    """A later detector may tell what the first left out."""
    if gaps := [
        name for name in (*_NAMES, "latitude", "longitude") if getattr(new, name) and not getattr(case, name)
    ]:
        for name in gaps:
            setattr(case, name, getattr(new, name))
        case.save(update_fields=gaps)


def _is_same_object(case: Case, new: Case, is_crossing: bool) -> bool:
    pairs = [(getattr(case, name), getattr(new, name)) for name in _IDENTIFIERS]
    agreements = [old == given for old, given in pairs if old and given]
    apart = _kilometres(case, new)
    names_differ = case.folded_name and new.folded_name and case.folded_name != new.folded_name
    if not all(agreements) or (apart or 0) > _SAME_GROUNDS_KM:
        return False
    if agreements:
        return apart is not None or not names_differ
    if names_differ:
        return False
    if (new.sensor_id and new.sensor_id == case.sensor_id) or is_crossing:
        return True
    return apart is not None and apart <= _SAME_ENTRANCE_KM  # many a building is a "Výpravní budova"


def _kilometres(case: Case, new: Case) -> float | None:
    if case.latitude is None or case.longitude is None or new.latitude is None or new.longitude is None:
        return None
    return float(kilometres(case.latitude, case.longitude, new.latitude, new.longitude))
