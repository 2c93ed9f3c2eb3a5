"""The editions of the standard, and the two layers of the system."""

from enum import IntEnum


class Edition(IntEnum):
    """An edition of the JSVV requirements. Writers follow one; readers accept all."""

    Y2008 = 2008
    Y2022 = 2022
    Y2025 = 2025


class Layer(IntEnum):
    """A radio layer (2.4.1), and the serial protocol named after it: annexes K and L, or annex M."""

    FIRST = 1
    SECOND = 2
