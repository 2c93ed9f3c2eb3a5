from datetime import datetime

from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.web.templatetags.kopis import stamp


def _until(moment: str | None) -> str:
    return stamp(datetime.fromisoformat(moment)) if moment else "—"


phrases.add("road.closed", _("Closed until {until}: {place}"), until=_until)
phrases.add("road.opened", _("Opened to fire engines until {until}: {place}"), until=_until)
phrases.add("road.restored", _("The road is as the map has it again: {place}"))
phrases.add("map.missing", _("The map is missing or damaged. Import {source} again"))
