from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("screen.added", _("Station screen {name} given a key"))
phrases.add("screen.revoked", _("Key of the station screen {name} revoked"))
phrases.add("screen.silent", _("The station screen {name} is not connected."))
