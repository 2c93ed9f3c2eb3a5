from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("work.offered", _("Offered to {name}"))
phrases.add("work.taken", _("Taken from the queue"))
phrases.add("work.returned", _("Back in the queue: {name} has left"))
phrases.add("desk.paused", _("Paused"))
phrases.add("desk.ready", _("Ready for work"))
phrases.add("desks.unattended", _("An emergency has waited in the queue for over {seconds} s"))
