from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.centre.sms.models import Template

phrases.add("sms.received", _("Text from {number}: {text}"))
phrases.add("sms.received_late", _("A late part has come from {number}: {text}"))
phrases.add("sms.confirmed", _("Receipt confirmed automatically: {text}"))
phrases.add("sms.replied", _("Reply: {text}"))
phrases.add("sms.delivered", _("Delivered: {text}"))
phrases.add("sms.undelivered", _("Not delivered: {text}"))
phrases.add("sms.refused", _("The operator refused the text, {cause}: {text}"))
phrases.add("sms.ended", _("Conversation ended"))
phrases.add(
    "sms.unreadable", _("A message from {operator} could not be read. It is in the queue as it came.")
)
phrases.add("sms.late_part", _("A part of a text has come late from {operator}. Its chat shows it."))
phrases.add("sms.taken_apart", _("Shown apart, since its parts may be of two texts: {text}"))
phrases.add("sms.reply_lost", _("A text from {name} has not reached the caller of incident #{incident}"))
alarms.put_first("sms.reply_lost", "sms.unreadable")
phrases.add("sms.barred", _("Text from the blacklisted {number} refused: {text}"))
phrases.add("sms.unregistered", _("Refused: the number is not registered"))
phrases.add("sms.rerouted", _("Sent again through {via}: {text}"))
phrases.add("sms.unconfirmed", _("No receipt has come: {text}"))
phrases.add("sms.stuck", _("Still waiting for a link: {text}"))
phrases.add("sms.routes_set", _("Routes to {operator} set: {routes}"))
phrases.add(
    "sms.no_system_reply",
    _("No template is set as the {purpose}, so none is sent"),
    purpose=phrases.label_in(Template.Purpose),
)
phrases.add("template.saved", _("Template {code} saved"))
phrases.add("template.removed", _("Template {code} removed"))
phrases.add("language.saved", _("Language {code} saved"))
phrases.add("language.removed", _("Language {code} removed"))
