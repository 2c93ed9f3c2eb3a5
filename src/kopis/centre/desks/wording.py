from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("work.offered", _("Offered to {name}"))
phrases.add("work.taken", _("Taken from the queue"))
phrases.add("work.returned", _("Back in the queue: {name} has left"))
phrases.add("desk.paused", _("Paused"))
phrases.add("desk.ready", _("Ready for work"))
phrases.add("desks.unattended", _("An emergency has waited in the queue for over {seconds} s"))
phrases.add("work.lapsed", _("Back in the queue: {name} did not take it"))
phrases.add("work.invited", _("{name} is asked to take over"))
phrases.add("work.not_handed_over", _("{name} has not taken over"))
phrases.add("work.taken_over", _("Taken over from {name}"))
phrases.add("desks.unmanned", _("An emergency is waiting, and no dispatcher is ready for work"))
phrases.add(
    "desks.throttled",
    _("Texts are waiting: {percent} per cent of dispatchers, now {limit}, may hold texts at once"),
)
