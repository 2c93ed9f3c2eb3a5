from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("sms.received", _("Text from {number}: {text}"))
phrases.add("sms.received_late", _("A late part has come from {number}: {text}"))
phrases.add("sms.confirmed", _("Receipt confirmed automatically"))
phrases.add("sms.replied", _("Reply: {text}"))
phrases.add("sms.delivered", _("Delivered: {text}"))
phrases.add("sms.undelivered", _("Not delivered: {text}"))
phrases.add("sms.refused", _("The operator refused the text, {cause}: {text}"))
phrases.add("sms.ended", _("Conversation ended"))
phrases.add(
    "sms.unreadable", _("A message from {operator} could not be read. It is in the queue as it came.")
)
