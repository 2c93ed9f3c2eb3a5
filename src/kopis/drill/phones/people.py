"""The drill's phones. Their owners, addresses and numbers are made up."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, slots=True)
class Phone:
    """`shape` is how its network describes where it is; `persons` is what the register has on it."""

    number: str
    operator: str
    label: "StrOrPromise"
    position: tuple[float, float]
    shape: str = "CircularArea"
    sends_aml: bool = False
    persons: tuple[dict[str, Any], ...] = ()


_HOME = {"text": "Telč, Cvičná 12", "latitude": 49.1861, "longitude": 15.4562, "preferred": True}
_COTTAGE = {"text": "Brtnice, Zkušební 3", "latitude": 49.3068, "longitude": 15.6764}
_EVA = {
    "given_name": "Eva",
    "family_name": "Cvičná",
    "born_on": "1971-04-12",
    "disabilities": ["hearing", "speech"],
    "addresses": [_HOME, _COTTAGE],
    "note": "Klíče má sousedka v přízemí.",
    "revised_at": "2026-03-02T09:00:00Z",
}
_JAN = {"given_name": "Jan", "family_name": "Cvičný", "disabilities": ["mobility"], "addresses": [_HOME]}

PHONES = {
    phone.number: phone
    for phone in (
        Phone(
            "+420601000001",
            "o2",
            _("registered, in Telč, with AML"),
            (49.1842, 15.4528),
            "CircularArcArea",
            sends_aml=True,
            persons=(_EVA, _JAN),
        ),
        Phone("+420601000002", "o2", _("in Jihlava"), (49.3996, 15.5871)),
        Phone("+420603000003", "t-mobile", _("in Třebíč, with AML only"), (49.2149, 15.8817), sends_aml=True),
        Phone("+420608000004", "vodafone", _("not located"), (49.6079, 15.5807)),
        Phone("+380501000005", "o2", _("a visitor near Pelhřimov"), (49.4413, 15.2433), "Box"),
        Phone("+420601000006", "o2", _("in Brno, another region"), (49.1951, 16.6068), "Point"),
    )
}
