from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

MAIN_DAYS = Parameter(
    "incidents.report_days",
    label=_("Days until the commander's report (ZOZ) is due"),
    default=6,
    limits=(1, 90),
    regional=True,
)
PART_DAYS = Parameter(
    "incidents.part_report_days",
    label=_("Days until another unit's report (DZOZ) is due"),
    default=3,
    limits=(1, 90),
    regional=True,
)
