from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.centre.telephone.models import Purpose

_purpose = phrases.label_in(Purpose)


def _status(status: int) -> str:
    """RFC 3261, 21."""
    if status in (486, 600):
        return gettext("the line is busy")
    if status in (408, 480, 487):
        return gettext("no answer")
    if status in (404, 410, 484, 604):
        return gettext("there is no such number")
    if status == 603:
        return gettext("the call was declined")
    return gettext("the exchange could not put it through ({status})").format(status=status)


alarms.put_first("telephone.engine_lost", "telephone.no_sound", "telephone.turned_away")
phrases.add("telephone.dialled", _("{purpose}: dialling {name}"), purpose=_purpose)
phrases.add("telephone.invited", _("{purpose}: {name} is invited"), purpose=_purpose)
phrases.add("telephone.joined", _("{name} has joined the call"))
phrases.add("telephone.left", _("{name} has left the call"))
phrases.add("telephone.hung_up", _("{name} has hung up"))
phrases.add("telephone.unreached", _("{name} was not reached: {status}"), status=_status)
phrases.add("telephone.held", _("The call is on hold"))
phrases.add("telephone.resumed", _("The call is taken off hold"))
phrases.add("telephone.merged", _("The consultation has become a conference"))
phrases.add("telephone.announced", _("The caller hears the announcement against abuse"))
phrases.add("telephone.broken", _("The call with {name} has broken off"))
phrases.add("telephone.tested", _("A test call from {number} was answered"))
phrases.add("telephone.bad_attachment", _("Part of what came with the call could not be read: {cause}"))
phrases.add("telephone.asked_vehicle", _("The vehicle is asked for fresh data"))
phrases.add("telephone.vehicle_refused", _("The vehicle has not taken the request for data ({status})"))
phrases.add("telephone.text_began", _("The caller can read and write real-time text"))
phrases.add("telephone.typed", _("The caller has typed: {text}"))
phrases.add("telephone.wrote", _("Typed to the caller: {text}"))
phrases.add("telephone.chat_closed", _("The caller has closed the app's chat"))
phrases.add("telephone.recorded", _("The call is recorded: {seconds} s, SHA-256 {digest}"))
phrases.add("telephone.listened", _("Listened to the recording of a call"))
phrases.add("telephone.not_recording", _("The recording of a call can't be stored: {cause}"))
phrases.add("telephone.text_lost", _("Real-time text has failed. The call goes on by voice."))
phrases.add("telephone.bad_sound", _("The announcement {name} can't be played: {cause}"))
phrases.add("telephone.engine_lost", _("The sound of calls has failed. Calls broken off: {count}"))
phrases.add("telephone.no_sound", _("{name} has a caller on the line, but no sound"))
phrases.add("telephone.unheard", _("{name} had no sound, so their call is back in the queue"))
phrases.add("telephone.turned_away", _("Calls could not be taken, and are in the queue to be called back"))
