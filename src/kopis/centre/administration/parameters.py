from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

RETENTION_DAYS = Parameter(
    "retention.days", label=_("Days for which personal data is kept"), default=730, limits=(1, 3650)
)


SECOND_FACTOR_OF_ADMINISTRATORS = Parameter(
    "accounts.second_factor_administrators",
    label=_("Administrators must log in with a second factor"),
    default=False,
)


SECOND_FACTOR_OF_EVERYONE = Parameter(
    "accounts.second_factor_everyone", label=_("Everyone must log in with a second factor"), default=False
)
