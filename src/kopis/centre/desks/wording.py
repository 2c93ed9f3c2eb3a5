from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.centre.desks.models import Work
from kopis.geo.gazetteer import REGIONS

kind_of_work = phrases.label_in(Work.Kind)


def _work(names: dict[str, Any]) -> str:
    if "more_than" in names:
        which = gettext("more than {count} times").format(count=names["more_than"])
    elif names["incident"]:
        which = f"#{names['incident']}"
    else:
        which = f"{timezone.localtime(datetime.fromisoformat(names['at'])):%H:%M:%S}"
    return f"{kind_of_work(names['kind'])} {which}, {REGIONS.get(names['region']) or gettext('unlocated')}"


alarms.put_first("desks.unmanned", "desks.unattended", "desks.throttled")
phrases.add("work.passed_on", _("Put in the queue: {region}"), region=lambda code: REGIONS.get(code, "—"))
phrases.add("work.offered", _("Offered to {name}"))
phrases.add("work.taken", _("Taken from the queue"))
phrases.add("work.returned", _("Back in the queue: {name} has left"))
phrases.add("desk.paused", _("Paused"))
phrases.add("desk.ready", _("Ready for work"))
phrases.add(
    "desks.unattended", _("An emergency has waited in the queue for over {seconds} s ({names})"), names=_work
)
phrases.add("work.lapsed", _("Back in the queue: {name} did not take it"))
phrases.add("work.invited", _("{name} is asked to take over"))
phrases.add("work.not_handed_over", _("{name} has not taken over"))
phrases.add("work.taken_over", _("Taken over from {name}"))
phrases.add(
    "desks.unmanned", _("An emergency is waiting, and no dispatcher is ready for work ({names})"), names=_work
)
phrases.add(
    "desks.throttled",
    _("Texts are waiting: {percent} per cent of dispatchers, now {limit}, may hold texts at once"),
)
