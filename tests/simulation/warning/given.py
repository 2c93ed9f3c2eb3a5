"""What people have ordered, as the rules take it."""

from dataclasses import dataclass, field

from tests.simulation.clock import NEVER


@dataclass(eq=False)
class Given:
    """An order as its author meant it. `sites` are names, and `at` is when it was let out."""

    name: str
    key: int
    words: str
    sites: set
    at: float = NEVER
    is_public: bool = False
    text: str = ""
    follows: "Given | None" = None
    is_by_centre: bool = False
    promised: float = NEVER
    in_force: set = field(default_factory=set)
    sent_again: list = field(default_factory=list)  # when, and to which sites
    called_off: dict = field(default_factory=dict)  # by site, when a person stopped, ended or replaced it
    ended: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.name} ({self.words or self.text})"

    @property
    def root(self):
        return self.follows.root if self.follows else self
