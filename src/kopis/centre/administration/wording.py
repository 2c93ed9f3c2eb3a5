from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("account.second_factor_added", _("Second factor of {name} set up"))
phrases.add("account.second_factor_removed", _("Second factor of {name} removed"))
