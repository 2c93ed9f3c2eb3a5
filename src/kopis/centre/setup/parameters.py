from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

HAS_CHECKLIST = Parameter("centre.checklist", label=_("Show a small centre's first steps"), default=True)
