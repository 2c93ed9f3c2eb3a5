from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("callout.ordered", _("{unit} called out"))
phrases.add("callout.sent", _("Alarm tones {tones} sent to {unit}"))
phrases.add("callout.repeated", _("{unit} has not confirmed; the alarm is repeated"))
phrases.add("callout.confirmed", _("{unit} confirmed the alarm"))
phrases.add("callout.unanswered", _("{unit} did not confirm the alarm. Reach them another way."))
phrases.add("callout.not_sent", _("The alarm for {unit} was NOT sent. Reach them another way."))
phrases.add("callout.cancelled", _("The alarm for {unit} was cancelled"))
