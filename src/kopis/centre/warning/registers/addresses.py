"""Who holds which address, so that no call can reach a device that it is not meant for."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count

from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.warning.models import Device, Group, Pager, PagerGroup
from kopis.protocols.jsvv.service.settings import LAST_ADDRESS, LAST_POCSAG_ADDRESS
from kopis.protocols.pocsag import RESERVED_ADDRESSES

_FIRST_ALLOTTED = 1_000_000


class AddressBook:
    """A POCSAG address is one receiver's own, or is shared by controllers, and never both.

    On layer 2 each type of address has a range of its own.
    """

    def __init__(self) -> None:
        self._own: dict[int, str] = {}
        self._shared: Counter[int] = Counter()
        self._dmr: dict[int, str] = {}
        self._dmr_shared: set[int] = set()
        self._pocsag_candidates: Iterator[int] = count(_FIRST_ALLOTTED)
        self._dmr_candidates: Iterator[int] = count(1)
        for model in (Pager, PagerGroup):
            self._own.update(model.objects.exclude(address=None).values_list("address", "name"))  # type: ignore[arg-type]
        for pocsag, dmr in Group.objects.values_list("pocsag_address", "dmr_address"):
            self._shared[pocsag or 0] += 1
            self._dmr_shared.add(dmr or 0)
        for device in Device.objects.only(
            "name", *(f.name for f in Device._meta.fields if _is_address(f.name))
        ):
            self.note(device)

    def note(self, device: Device) -> None:
        self._own |= dict.fromkeys(filter(None, [device.pocsag_address, device.pocsag_test]), device.name)
        self._shared.update(_shared_by(device))
        if device.dmr_address:
            self._dmr[device.dmr_address] = device.name
        self._dmr_shared.update(filter(None, [device.dmr_region, device.dmr_district]))
        self._dmr_shared.update(device.dmr_groups_a, device.dmr_groups_b)

    def forget(self, device: Device) -> None:
        self.release(device.pocsag_address, device.pocsag_test)
        self._shared.subtract(_shared_by(device))
        self._dmr.pop(device.dmr_address or 0, None)

    def release(self, *addresses: int | None) -> None:
        for address in addresses:
            self._own.pop(address or 0, None)

    def claim(self, address: int, name: str) -> None:
        self._check_not_owned(address)
        if self._shared[address] > 0:
            raise Refused(_("The address {address} is a group's.").format(address=address))
        self._own[address] = name

    def share(self, address: int) -> None:
        self._check_not_owned(address)
        self._shared[address] += 1

    def claim_dmr(self, address: int, name: str) -> None:
        _refuse_if_held(address, self._dmr)
        self._dmr[address] = name

    def free_pocsag(self) -> int:
        candidates = (n for n in self._pocsag_candidates if n not in self._own and self._shared[n] <= 0)
        return _first((n for n in candidates if n not in RESERVED_ADDRESSES), LAST_POCSAG_ADDRESS)

    def free_dmr(self) -> int:
        return _first((n for n in self._dmr_candidates if n not in self._dmr), LAST_ADDRESS)

    def free_dmr_group(self) -> int:
        self._dmr_shared.add(
            address := _first((n for n in count(1) if n not in self._dmr_shared), LAST_ADDRESS)
        )
        return address

    def keep_clear_of(self, pocsag: Iterable[int], dmr: Iterable[int]) -> None:
        """Addresses that later rows of a file name are not allotted to earlier ones."""
        named_pocsag, named_dmr = set(pocsag), set(dmr)
        self._pocsag_candidates = (n for n in self._pocsag_candidates if n not in named_pocsag)
        self._dmr_candidates = (n for n in self._dmr_candidates if n not in named_dmr)

    def _check_not_owned(self, address: int) -> None:
        if address in RESERVED_ADDRESSES:
            raise Refused(_("POCSAG reserves the address {address}.").format(address=address))
        _refuse_if_held(address, self._own)


def _is_address(field: str) -> bool:
    return field.startswith(("pocsag_", "dmr_"))


def _shared_by(device: Device) -> list[int]:
    return list(filter(None, [device.pocsag_region, device.pocsag_district, *device.pocsag_groups]))


def _refuse_if_held(address: int, holders: dict[int, str]) -> None:
    if address in holders:
        raise Refused(
            _("The address {address} belongs to {name}.").format(address=address, name=holders[address])
        )


def _first(free: Iterator[int], last: int) -> int:
    if (address := next(free)) > last:
        raise Refused(_("No address is left to allot."))
    return address
