from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel, Contact
from kopis.centre.core import phrases
from kopis.geo.gazetteer import REGIONS

_source, _channel = phrases.label_in(Contact.Source), phrases.label_in(Channel)

phrases.add("caller.routed", _("Routed to {region} ({source})"), region=REGIONS.get, source=_source)
phrases.add("caller.located", _("Located ({source}): {place}"), source=_source)
phrases.add("caller.no_fix", _("AML has come without a position"))
phrases.add("caller.locate_again", _("Asked the network to locate the phone again"))
phrases.add("caller.registered", _("People registered on the number: {count}"))
phrases.add("blacklist.added", _("{number} blacklisted at level {level} ({channel})"), channel=_channel)
phrases.add("blacklist.lifted", _("{number} taken off the blacklist ({channel})"), channel=_channel)
phrases.add("phone_list.saved", _("Saved in the phone list: {entry}"))
phrases.add("phone_list.removed", _("Removed from the phone list: {entry}"))
phrases.add("disability.saved", _("Disability {code} saved"))
phrases.add("disability.removed", _("Disability {code} removed"))
phrases.add("caller.addressed", _("An address came with the call: {place}"))
