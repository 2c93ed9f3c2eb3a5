from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases

phrases.add("console.unanswered", _("A text has opened at the desk of {name}, and nobody has replied"))
phrases.add("console.unsent", _("Typed for the caller, and not sent: {text}"))
phrases.add("console.unsaved", _("Typed, and not saved: {text}"))
alarms.put_first("console.unanswered")
