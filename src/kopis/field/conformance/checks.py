"""A check of one clause, and the running of a list of them."""

import re
import time
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import partial
from typing import Generic, Protocol, TypeVar

from kopis.errors import KopisError
from kopis.field.conformance.results import Exchange, Outcome, Result
from kopis.protocols.jsvv import Edition


class Failed(Exception):
    """The clause is broken; the message says how."""


class NotTestable(Exception):
    """The clause could not be judged, perhaps because another one is broken; the message says why."""


class Consent(Enum):
    """What a check does beyond looking, with the flag that allows it."""

    SOUND = "--sound"
    LONG = "--long"
    WRITE = "--write"
    ERASE = "--erase"


_RISKS = {
    Consent.SOUND: "it warns the public for real",
    Consent.LONG: "it runs for minutes",
    Consent.WRITE: "it changes settings for a while, and adds to the log",
    Consent.ERASE: "it erases the controller",
}


class Line(Protocol):
    def write(self, data: bytes) -> bool: ...
    async def read(self, within: float | None = None) -> bytes: ...


@dataclass
class Bench:
    """What checks work with: the clock, the user's choices, and the record of the current check."""

    edition: Edition
    consents: frozenset[Consent] = frozenset()
    only: Sequence[str] = ()
    on_result: Callable[[Result], None] = lambda _: None
    clock: Callable[[], float] = time.monotonic
    abandoned: str | None = field(default=None, init=False)  # why the run could not go on
    _began: float = field(default=0.0, init=False)
    _exchanges: list[Exchange] = field(default_factory=list, init=False)

    def send_on(self, line: Line, data: bytes, shown: str, meaning: str = "") -> None:
        if not line.write(data):
            raise KopisError("the port was unplugged during the test")
        self.record(True, shown, meaning)

    def record(self, sent: bool, shown: str, meaning: str = "") -> None:
        self._exchanges.append(Exchange(self.clock() - self._began, sent, shown, meaning))
        last_four = [(exchange.sent, exchange.shown) for exchange in self._exchanges[-4:]]
        if len(last_four) == 4 and last_four[:2] == last_four[2:] and last_four[0][0] and not sent:
            del self._exchanges[-2:]
            self._exchanges[-1] = replace(self._exchanges[-1], repeats=self._exchanges[-1].repeats + 1)

    @contextmanager
    def tidying_up(self) -> Iterator[None]:
        """What is sent now is left out of the record, unless it goes wrong."""
        evidence = list(self._exchanges)
        yield
        if not self.abandoned:
            self._exchanges = evidence

    async def judge(self, clause: str, title: str, run: Callable[[], Awaitable[str]]) -> Result:
        self._began, self._exchanges = self.clock(), []
        try:
            outcome, detail = Outcome.PASS, await run()
        except Failed as failure:
            outcome, detail = Outcome.FAIL, str(failure)
        except NotTestable as obstacle:
            outcome, detail = Outcome.NOT_TESTABLE, str(obstacle)
        except KopisError as error:
            self.abandoned = str(error)
            outcome, detail = Outcome.NOT_TESTABLE, self.abandoned
        return Result(clause, title, outcome, detail, self.clock() - self._began, tuple(self._exchanges))


SomeBench = TypeVar("SomeBench", bound=Bench)
Run = Callable[[SomeBench], Awaitable[str]]


@dataclass(frozen=True, slots=True)
class Check(Generic[SomeBench]):
    """`run` returns what it saw, or raises. An edition that is missing from `clauses` has no such rule."""

    clauses: dict[Edition, str]
    title: str
    run: Run[SomeBench]
    needs: tuple[Consent, ...]
    applies: Callable[[SomeBench], bool]


class Checklist(Generic[SomeBench]):
    def __init__(self) -> None:
        self.checks: list[Check[SomeBench]] = []

    def check(
        self,
        clause: str | None,
        title: str,
        *needs: Consent,
        in_2008: str | None = None,
        in_2025: str | None = None,
        applies: Callable[[SomeBench], bool] = lambda _: True,
    ) -> Callable[[Run[SomeBench]], Run[SomeBench]]:
        """`clause` is that of 2022, and of 2025 unless that edition has its own."""
        cited = {Edition.Y2008: in_2008, Edition.Y2022: clause, Edition.Y2025: in_2025 or clause}

        def add(run: Run[SomeBench]) -> Run[SomeBench]:
            clauses = {edition: number for edition, number in cited.items() if number}
            self.checks.append(Check(clauses, title, run, needs, applies))
            return run

        return add

    def out_of_reach(
        self, clause: str, title: str, why: str, applies: Callable[[SomeBench], bool] = lambda _: True
    ) -> None:
        """A clause that no serial line can show. It is listed so that nobody takes it for passed."""

        async def give_up(_: SomeBench) -> str:
            raise NotTestable(why)

        self.check(clause, title, applies=applies)(give_up)


async def run_checks(
    checks: Sequence[Check[SomeBench]],
    bench: SomeBench,
    around: Callable[[Check[SomeBench], SomeBench], Awaitable[str]],
) -> tuple[Result, ...]:
    """`around` runs a check, with whatever must come before and after it.

    The first check shows whether anything answers, so it runs whichever clauses were chosen.
    """
    relevant = [check for check in checks if bench.edition in check.clauses and check.applies(bench)]
    for wanted in bench.only:
        if not any(_is_within(check.clauses[bench.edition], wanted) for check in relevant):
            raise KopisError(f"no check of {wanted!r} applies here; leave out --only to see them all")
    results = []
    for check in relevant:
        clause = check.clauses[bench.edition]
        if bench.only and check is not checks[0] and not any(_is_within(clause, w) for w in bench.only):
            continue
        if missing := [consent for consent in check.needs if consent not in bench.consents]:
            detail = f"needs {' '.join(consent.value for consent in missing)}: {_RISKS[missing[0]]}"
            result = Result(clause, check.title, Outcome.NOT_TESTABLE, detail)
        elif bench.abandoned:
            result = Result(clause, check.title, Outcome.NOT_TESTABLE, "the run was abandoned")
        else:
            result = await bench.judge(clause, check.title, partial(around, check, bench))
        results.append(result)
        bench.on_result(result)
    return tuple(results)


def _is_within(clause: str, wanted: str) -> bool:
    """5.4.1 is within 5.4, but 5.4.14 is not within 5.4.1."""
    return bool(re.match(rf"{re.escape(wanted.strip().rstrip('.'))}(?!\w)", clause, re.IGNORECASE))


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failed(otherwise)
