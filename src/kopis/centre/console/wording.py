from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("console.unanswered", _("A text has opened at the desk of {name}, and nobody has replied"))
