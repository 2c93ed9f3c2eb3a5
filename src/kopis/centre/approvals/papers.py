"""The papers of an application: the checklist of 9.4 and 9.8, and the passport of annex R."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from kopis.centre.approvals.models import Application, Category, Document

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

_SYSTEMS = (Category.SYSTEM, Category.WIRELESS_SYSTEM)


@dataclass(frozen=True, slots=True)
class Item:
    """`clause` is the number of 2022, and the key. What is not asked of a type can still be attached."""

    clause: str
    title: "StrOrPromise"
    categories: Collection[str] = tuple(Category)
    editions: Collection[int] = (2022, 2025)

    @property
    def is_photo(self) -> bool:
        return self.clause.startswith("R")


DOCUMENTS = (
    Item("9.4.1", _("Declaration of conformity")),
    Item("9.4.2", _("Accredited certificate of protection, climate and EMC")),
    Item("9.4.3", _("Evidence for the receiver of layer 1"), [Category.RECEIVER]),
    Item("9.4.4", _("Evidence for the DMR radio"), [Category.CONTROLLER]),
    Item("9.4.5", _("DMR interoperability test"), [Category.CONTROLLER], [2022]),
    Item("9.4.6", _("Evidence for the radio of a wireless address system"), [Category.WIRELESS_SYSTEM]),
    Item("9.4.7", _("Other certificates and decisions"), []),
    Item("9.8a", _("Detailed description")),
    Item("9.8b", _("Operating manual")),
    Item("9.8c", _("Data sheets of the components")),
)
REPORT = Item("9.10", _("Conformance report"))
PHOTOS = (
    Item("R6a", _("The type plate")),
    Item("R6b", _("The cabinet, closed")),
    Item("R6c", _("The cabinet, open")),
    Item("R6d", _("The horns or a loudspeaker"), [Category.ELECTRONIC, Category.ROTARY, *_SYSTEMS]),
    Item("R6e", _("A loudspeaker's box, open"), _SYSTEMS),
    Item("R6f", _("The controls")),
    Item("R6g", _("The means of communication")),
    Item("R6h", _("The operator's desk"), _SYSTEMS),
)
ITEMS = {item.clause: item for item in (*DOCUMENTS, REPORT, *PHOTOS)}

# Sections 2 to 5. The first, which names the type, follows from it.
PASSPORT: dict["StrOrPromise", dict[str, "StrOrPromise"]] = {
    _("Technical data"): {
        "parts": _("Main parts"),
        "output": _("Performance"),
        "dimensions": _("Dimensions"),
        "least_power": _("Least consumption at rest"),
        "most_power": _("Greatest consumption at full output"),
    },
    _("Means of communication"): {
        "receiver": _("Controller of layer 1"),
        "controller": _("Controller of layer 2"),
        "radio": _("Radio of a wireless address system"),
        "broadcast": _("Broadcast receiver"),
        "other_means": _("Other means"),
    },
    _("Backup power"): {
        "battery": _("Type of battery"),
        "battery_volts": _("Its voltage"),
        "battery_ah": _("Its capacity"),
        "loudspeaker_battery": _("A loudspeaker's battery: type, voltage and capacity"),
    },
    _("Sound equipment"): {
        "speaker": _("Type of speaker"),
        "speaker_watts": _("Its power"),
        "speakers": _("Number of speakers"),
    },
}
REQUIRED_IN_PASSPORT = ("parts", "output", "dimensions", "least_power", "most_power")


@dataclass(frozen=True, slots=True)
class Line:
    item: Item
    is_asked: bool
    documents: list[Document]
    waiver: str

    @property
    def is_missing(self) -> bool:
        return self.is_asked and not self.documents and not self.waiver


def checklist(application: Application, items: Collection[Item] = ITEMS.values()) -> list[Line]:
    documents = list(application.documents.defer("content").order_by("pk"))
    return [
        Line(
            item,
            application.device_type.category in item.categories and application.edition in item.editions,
            [document for document in documents if document.item == item.clause],
            application.waivers.get(item.clause, ""),
        )
        for item in items
    ]


def lacking(application: Application) -> list[str]:
    """All that stands between the application and a certificate."""
    steps: dict[object, object] = {
        _("The date of filing"): application.filed_on,
        **{f"{line.item.clause} {line.item.title}": not line.is_missing for line in checklist(application)},
        _("A protocol which says that the requirements are met"): application.result
        == Application.Result.MET,
        _("The technical data of the passport"): all(map(application.passport.get, REQUIRED_IN_PASSPORT)),
    }
    return [str(step) for step, is_done in steps.items() if not is_done]
