from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.runtime.causes import in_words

phrases.add("messaging.link_saved", _("Link {name} saved"))
phrases.add("messaging.link_removed", _("Link {name} removed"))
phrases.add("messaging.tested", _("A test sent by {name}"))
phrases.add("messaging.received", _("Message from {sender}: {text}"))
phrases.add("messaging.weak_signal", _("The modem {name} has a weak signal. Move its antenna."))
phrases.add("messaging.sim_full", _("The SIM of {name} is full, and takes no texts. Empty it in a phone."))
phrases.add("messaging.expired", _("Messages were given up unsent: {cause}"), cause=in_words)
