from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.protocols import ddts


def object_of(event: ddts.Event) -> str:
    if event.level_crossing:
        return gettext("Level crossing {number}").format(number=event.level_crossing)
    return event.object_name or f"{gettext('Unnamed railway object')} {event.sensor_id}".strip()


def detector_of(event: ddts.Event) -> str:
    sensor = f"{event.sensor_type_name} {event.sensor_id}".strip()
    return " · ".join(filter(None, [event.alert_type_name, event.sensor_location, sensor]))


def duration(seconds: float) -> str:
    size = abs(seconds)
    unit, name = (86400, "d") if size >= 172_800 else (3600, "h") if size >= 7200 else (60, "min")
    return f"{round(seconds)} s" if size < 120 else f"{round(seconds / unit)} {name}"


phrases.add("railway.detected", _("Railway detector: {detector}"))
phrases.add(
    "railway.unreadable", _("Railway message {number} from {sender} can't be read. It may be a fire.")
)
alarms.put_first("railway.unreadable")
phrases.add("railway.late", _("A railway alarm from {sender} took {seconds} to arrive"), seconds=duration)
phrases.add("railway.early", _("The clock of {sender} is {seconds} ahead"), seconds=duration)
