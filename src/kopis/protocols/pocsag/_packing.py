"""The order of pages that needs the fewest batches.

A page may start only in the two slots of its address's frame, so the order decides how many idle words
fill the gaps. The search goes page by page and keeps the most promising partial orders: all of them for
a dozen pages, which makes it exact, and fewer as the pages grow many, which keeps it quick.
"""

from collections import Counter
from collections.abc import Sequence
from heapq import nsmallest
from typing import NamedTuple

from kopis.protocols.pocsag._words import BATCH_WORDS

_FRAMES = 8
_EXACT_UP_TO = 12
_EFFORT = 40_000


class Parcel(NamedTuple):
    """All that packing needs to know of a page."""

    address: int
    words: int

    @property
    def frame(self) -> int:
        return self.address % _FRAMES


class _Plan(NamedTuple):
    end: int
    idle_words: int
    sent: tuple[int, ...]  # from each queue
    last: tuple[int, int]  # the parcel's index and its first slot
    before: "_Plan | None"


def arrange(parcels: Sequence[Parcel]) -> list[int]:
    """The slot in which each parcel starts. Those for one address keep their order."""
    queues = _queues(parcels)
    width = 1 << _EXACT_UP_TO
    if len(parcels) > _EXACT_UP_TO:
        width = max(1, _EFFORT // (len(parcels) * len(queues)))
    plans = [_Plan(0, 0, (0,) * len(queues), (0, 0), None)]
    for _ in parcels:
        plans = nsmallest(width, _extend(plans, queues, parcels), key=lambda plan: plan.idle_words)
    starts = [0] * len(parcels)
    plan = plans[0]
    while plan.before:
        index, starts[index] = plan.last
        plan = plan.before
    return starts


def _queues(parcels: Sequence[Parcel]) -> list[list[int]]:
    """Parcels whose order need not be searched: those for one address, and those of one shape."""
    repeats = Counter(parcel.address for parcel in parcels)
    queues: dict[object, list[int]] = {}
    for index, parcel in enumerate(parcels):
        key = parcel.address if repeats[parcel.address] > 1 else (parcel.frame, parcel.words)
        queues.setdefault(key, []).append(index)
    return list(queues.values())


def _extend(plans: list[_Plan], queues: list[list[int]], parcels: Sequence[Parcel]) -> list[_Plan]:
    best: dict[tuple[int, ...], _Plan] = {}
    for plan in plans:
        for number, (queue, count) in enumerate(zip(queues, plan.sent, strict=True)):
            if count == len(queue):
                continue
            parcel = parcels[queue[count]]
            wait = _wait(plan.end, parcel.frame)
            end = plan.end + wait + parcel.words
            sent = (*plan.sent[:number], count + 1, *plan.sent[number + 1 :])
            if sent not in best or end < best[sent].end:
                best[sent] = _Plan(end, plan.idle_words + wait, sent, (queue[count], plan.end + wait), plan)
    return list(best.values())


def _wait(slot: int, frame: int) -> int:
    return 0 if slot % BATCH_WORDS // 2 == frame else (2 * frame - slot) % BATCH_WORDS
