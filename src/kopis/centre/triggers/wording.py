from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases

phrases.add("trigger.saved", _("Rule for incoming alarms saved: {rule}"))
phrases.add("trigger.removed", _("Rule for incoming alarms removed: {rule}"))
phrases.add("trigger.matched", _("The rule “{rule}” has matched"))
phrases.add("trigger.stale", _("An alarm came {minutes} min late, so “{rule}” has called nobody out."))
phrases.add("trigger.busy", _("{unit} has no vehicle to send, and got only a text: {cause}"))

alarms.put_first("trigger.stale", "trigger.busy")
