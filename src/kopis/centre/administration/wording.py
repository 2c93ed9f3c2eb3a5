from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("account.second_factor_added", _("Second factor of {name} set up"))
phrases.add("account.second_factor_removed", _("Second factor of {name} removed"))
phrases.add("account.second_factor_required", _("A second factor is required of {name}"))
phrases.add("account.second_factor_optional", _("A second factor is no longer required of {name}"))
phrases.add("account.linked", _("{name} now logs in through {provider}"))
