from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.protocols.ars import Activity

ACTIVITIES = {
    Activity.REQUEST_TO_SPEAK: _("asks to speak"),
    Activity.ON_THE_WAY: _("on the way"),
    Activity.ON_SCENE: _("at the scene"),
    Activity.CONTAINED: _("contained"),
    Activity.EXTINGUISHED: _("extinguished"),
    Activity.ON_PAGER: _("reachable by pager"),
    Activity.ON_PHONE: _("reachable by phone"),
    Activity.RETURNING: _("returning"),
    Activity.AT_BASE: _("back at base"),
    Activity.READY: _("ready"),
    Activity.LOCAL: _("local use"),
    Activity.DISTRESS: _("distress"),
}

phrases.add("radio.added", _("Radio {code} registered for {unit}"))
phrases.add("radio.distress", _("DISTRESS CALL from {radio}"))
