"""For a failure that the work can go on without. It is logged, never passed over in silence."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("kopis")

_QUIET_SECONDS = 60
_logged_at: dict[str, float] = {}


@contextmanager
def tolerated(what: str, *errors: type[BaseException]) -> Iterator[None]:
    try:
        yield
    except errors as error:
        note_failure(what, error)


def note_failure(what: str, error: BaseException) -> None:
    """`what` is one of a few phrases. A failure that keeps coming is logged once a minute."""
    now = time.monotonic()
    if what not in _logged_at or now >= _logged_at[what] + _QUIET_SECONDS:
        _logged_at[what] = now
        log.warning("%s failed: %s", what, " ".join(str(error).split()) or type(error).__name__)
