"""The warning centre's registers. Each is one table, which serves its import, its export and its form."""

from typing import Any

from kopis.centre.warning.registers.base import Register
from kopis.centre.warning.registers.centres import Centres, Operators
from kopis.centre.warning.registers.groups import Groups, Systems
from kopis.centre.warning.registers.networks import BaseStations, Networks
from kopis.centre.warning.registers.pagers import PagerGroups, Pagers
from kopis.centre.warning.registers.sirens import Sirens

__all__ = ["REGISTERS", "Register", "Sirens"]

REGISTERS: dict[str, type[Register[Any]]] = {
    register.kind: register
    for register in (Sirens, Groups, Systems, Pagers, PagerGroups, BaseStations, Networks, Centres, Operators)
}
