"""Where each vehicle really is. A crew knows only its alarm, and what the dispatcher has told it."""

from dataclasses import dataclass, field

# From where it is: where it gets to next, and the status that it then sends (annex 5).
_NEXT = {
    "alerted": ("on-the-way", "1"),
    "on-the-way": ("on-scene", "2"),
    "on-scene": ("contained", "3"),
    "contained": ("returning", "5"),
    "returning": ("at-base", "6"),
    "at-base": ("ready", "7"),
}
AT_WORK = ("alerted", "on-the-way", "on-scene", "contained")


@dataclass
class Crew:
    phase: str = "ready"
    order: int | None = None
    is_out: bool = False
    is_broken: bool = False
    is_unheard: bool = False
    """The centre has missed something, and nothing since has made up for it."""
    has_left_unheard: bool = False
    """The centre has heard neither that it left for its order nor that it arrived."""
    sent: list = field(default_factory=list)

    def alert(self, incident):
        self.phase, self.order, self.has_left_unheard = "alerted", incident, False

    def call_off(self):
        self.order, self.has_left_unheard = None, False
        if self.phase in AT_WORK:
            self.phase = "returning" if self.is_out else "ready"

    def step(self, is_lost):
        """Gives its status, if it has anything to do."""
        if self.is_broken or self.phase not in _NEXT:
            return None
        self.phase, status = _NEXT[self.phase]
        self.is_out = self.phase not in ("at-base", "ready")
        self.order = self.order if self.is_out else None
        if status in "12":
            self.has_left_unheard = is_lost and (status == "1" or self.has_left_unheard)
        self.is_unheard = is_lost or self.has_left_unheard
        return status
