from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("shift.offered", _("Shift offered to {name}"))
phrases.add("shift.withdrawn", _("Hand-over of the shift called off: {change}"))
phrases.add("shift.taken", _("Shift taken over from {name}; incidents moved: {incidents}"))
phrases.add("shift.incident_taken", _("Taken over from {name} with the shift"))
phrases.add("shift.noted", _("Standing note: {text}"))
phrases.add("shift.note_ended", _("Standing note ended: {text}"))
