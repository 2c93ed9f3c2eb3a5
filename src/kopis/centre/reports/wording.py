from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("statistics.exported", _("Statistic “{statistic}” from {since} to {until} exported"))
