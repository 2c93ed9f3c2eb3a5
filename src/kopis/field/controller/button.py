"""The outside button of a rotary siren (5.3.1), read from a file that holds 1 while it is pressed."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator
from pathlib import Path

from kopis.errors import KopisError
from kopis.field.controller.host import text_in

log = logging.getLogger(__name__)

_LOOK_EVERY = 0.05
_LOOKS_TO_BELIEVE = 3  # a spike on a long wire must not sound a siren
_OPEN, _CLOSED = "0", "1"


class Button:
    """A press counts only after the contact was seen open, so a stuck one sounds nothing at a restart."""

    def __init__(self, path: Path) -> None:
        if (level := text_in(path)) not in (_OPEN, _CLOSED):
            raise KopisError(f"The button's file {path} must be readable, and hold 0 or 1.")
        if level == _CLOSED:
            log.warning("The button is pressed or stuck, and does nothing until it is released")
        self._path = path
        self._levels: deque[str] = deque(maxlen=_LOOKS_TO_BELIEVE)
        self._is_armed = level == _OPEN

    def look(self) -> bool:
        """True once for each press."""
        self._levels.append(text_in(self._path))
        if self._levels.count(_OPEN) == _LOOKS_TO_BELIEVE:
            self._is_armed = True
        elif self._levels.count(_CLOSED) == _LOOKS_TO_BELIEVE and self._is_armed:
            self._is_armed = False
            return True
        return False

    async def presses(self) -> AsyncIterator[None]:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            if self.look():
                yield
