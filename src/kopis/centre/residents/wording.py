from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases

phrases.add("resident.subscribed", _("{address} has subscribed, and agreed: {consent}"))
phrases.add("resident.left", _("{address} has unsubscribed"))
phrases.add("resident.codes_used_up", _("The form for subscribing has sent its codes for this hour."))
phrases.add("notice.requested", _("A notice awaits approval: {text}"))
phrases.add("notice.awaits_approval", _("A notice from {name} awaits approval."))
phrases.add("notice.sent", _("Notice ordered: {text}"))
phrases.add("notice.withdrawn", _("Notice withdrawn: {text}"))
phrases.add("mailing.done", _("{title}: left for {left} residents, failed for {failed}"))
phrases.add("mailing.failed", _("{title} did not reach {failed} residents."))
phrases.add("mailing.loudspeakers_failed", _("{title} did not reach the loudspeakers {name}."))

alarms.put_first("mailing.failed", "mailing.loudspeakers_failed")
