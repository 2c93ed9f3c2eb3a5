from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

IS_PUBLIC = Parameter("residents.public_page", label=_("Show the public page"), default=False)
MAY_SUBSCRIBE = Parameter("residents.subscribing", label=_("Let residents subscribe"), default=False)
CODES_AN_HOUR = Parameter(
    "residents.codes_an_hour",
    label=_("The most codes that the form for subscribing sends in an hour"),
    default=60,
    limits=(1, 10_000),
)
