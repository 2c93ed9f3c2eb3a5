from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("approval.type_saved", _("Device type {name} saved"))
phrases.add("approval.applied", _("Application for the type {name} begun"))
phrases.add("approval.amended", _("Application for the type {name} changed"))
phrases.add("approval.withdrawn", _("Application for the type {name} withdrawn"))
phrases.add("approval.attached", _("{file} attached to the application for {name}"))
phrases.add("approval.detached", _("{file} removed from the application for {name}"))
phrases.add("approval.certified", _("Certificate {number} issued for the type {name}"))
phrases.add("approval.lapsed", _("The certificate of {name} lapsed: {reason}"))
phrases.add("approval.published", _("The passport of {name} made public"))
phrases.add("approval.unpublished", _("The passport of {name} is no longer public"))
