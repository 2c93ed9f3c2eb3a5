from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("call.ringing", _("Call from {number}"))
phrases.add("call.refused", _("Call from the blacklisted {number} refused"))
phrases.add("call.transferred", _("Call transferred to {number}"))
phrases.add("call.ended", _("Call ended"))
phrases.add("call.missed", _("The caller hung up before anyone answered"))
phrases.add("call.vehicle_data", _("The vehicle has sent its data"))
phrases.add("call.bad_vehicle_data", _("The vehicle's data could not be read. {cause}"))
