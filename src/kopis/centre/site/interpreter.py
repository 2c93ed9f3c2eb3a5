"""Python's and the C library's defaults suit short programs with one thread. A node is neither."""

import ctypes
import gc
import platform

_M_ARENA_MAX = -8  # mallopt(3)


def collect_seldom() -> None:
    """By default the collector takes a tenth of a flood's time, and of a migration's."""
    gc.set_threshold(20_000)


def settle() -> None:
    """Once all that a node needs has been imported."""
    # A full collection stops every thread. It need not walk the code.
    gc.collect()
    gc.freeze()
    if platform.libc_ver()[0] == "glibc":
        # Each thread would get a heap of its own, which never shrinks. Only one runs at a time here.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)
