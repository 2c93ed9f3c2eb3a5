"""UN numbers, as ADR, chapter 3.2, has them. The names only help to notice a mistyped number."""

from django.utils.translation import gettext_lazy as _

NAMES = {
    "1001": _("acetylene"),
    "1005": _("ammonia"),
    "1016": _("carbon monoxide"),
    "1017": _("chlorine"),
    "1049": _("hydrogen"),
    "1053": _("hydrogen sulphide"),
    "1076": _("phosgene"),
    "1079": _("sulphur dioxide"),
    "1202": _("diesel fuel"),
    "1203": _("petrol"),
    "1230": _("methanol"),
    "1789": _("hydrochloric acid"),
    "1830": _("sulphuric acid"),
    "1965": _("liquefied petroleum gas"),
    "1971": _("natural gas"),
    "2031": _("nitric acid"),
}
RADIOACTIVE = frozenset(
    map(str, (*range(2908, 2914), 2915, 2916, 2917, 2919, 2977, 2978, *range(3321, 3334)))
)
