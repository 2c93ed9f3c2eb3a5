from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.zones.models import Visit


def _substance(number: str) -> str:
    return f", UN {number}" if number else ""


def _sector(sector: list[int] | None) -> str:
    words = _("{reach} m downwind of a wind from {degrees}°")
    return f", {words.format(reach=sector[0], degrees=sector[1])}" if sector else ""


phrases.add("zone.set", _("Zone of {radius} m{sector}{un_number}"), sector=_sector, un_number=_substance)
phrases.add("zone.removed", _("Zone removed"))
phrases.add("zone.visited", _("In the zone, {address}: {result}"), result=phrases.label_in(Visit.Result))
