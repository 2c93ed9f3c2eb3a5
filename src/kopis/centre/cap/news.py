"""Whether a warning tells a dispatcher anything that the ones before it did not."""

from collections.abc import Sequence
from datetime import datetime

import shapely
from shapely.geometry import shape

from kopis.centre.cap.models import Hazard

_SLACK_DEGREES = 1e-4


def repeated_by(new: Hazard, earlier: Sequence[Hazard], now: datetime) -> list[Hazard]:
    """Those of its region that together said it all; none if it is graver, wider, longer or reworded.

    The weather service moves the onset of a running warning to each bulletin's own time.
    """
    alike = [
        old
        for old in earlier
        if old.text_in("cs") == new.text_in("cs")
        and old.rank >= new.rank
        and old.onset <= max(new.onset, now)
        and (old.expires is None or (new.expires is not None and new.expires <= old.expires))
    ]
    if new.orps:
        alike = [old for old in alike if not set(old.orps).isdisjoint(new.orps)]
        return alike if set(new.orps) <= {code for old in alike for code in old.orps} else []
    if new.area:
        alike = [old for old in alike if old.area and shape(old.area).intersects(shape(new.area))]
        known = shapely.union_all([shape(old.area) for old in alike if old.area])
        return alike if known.buffer(_SLACK_DEGREES).covers(shape(new.area)) else []
    return [old for old in alike if old.area_name == new.area_name]
