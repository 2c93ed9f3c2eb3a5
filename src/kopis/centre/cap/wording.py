from datetime import datetime

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.cap.models import Hazard, Publication
from kopis.centre.core import alarms, phrases
from kopis.centre.web.templatetags.kopis import stamp
from kopis.geo.gazetteer import REGIONS


def _event(names: dict[str, str]) -> str:
    return names["en" if translation.get_language() == "en" else "cs"]


phrases.add("cap.raised", _("Alert received: {event}"), event=_event)
phrases.add("cap.acknowledged", _("Alert acknowledged: {event}"), event=_event)
phrases.add(
    "cap.town_acknowledged", _("Alert acknowledged for {towns} alone: {event}"), event=_event, towns=", ".join
)
phrases.add(
    "cap.town_drafted",
    _("A public warning for {towns} was drafted from the alert: {event}"),
    event=_event,
    towns=", ".join,
)
phrases.add("cap.drafted", _("A public warning was drafted from the alert: {event}"), event=_event)
phrases.add(
    "cap.ended", _("Alert over: {event} ({ending})"), event=_event, ending=phrases.label_in(Hazard.Ending)
)
phrases.add("cap.published", _("Published as CAP: {step}"), step=phrases.label_in(Publication.Step))
phrases.add("cap.not_published", _("A public warning could not be published as CAP"))
phrases.add("cap.unreadable", _("CAP message {number} from {source} can't be read"))
phrases.add(
    "cap.unacknowledged",
    _("Nobody has acknowledged a severe alert: {event} ({where})"),
    event=_event,
    where=lambda region: REGIONS.get(region) or _("unlocated"),
)
phrases.add(
    "cap.stale",
    _("The feed {feed} has had nothing new since {since}"),
    since=lambda since: stamp(datetime.fromisoformat(since)),
)

alarms.put_first("cap.unacknowledged")
