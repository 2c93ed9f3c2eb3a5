from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

IS_PUBLIC = Parameter(
    "approvals.public", label=_("Show the approved types without a login, at /approved-types/"), default=False
)
