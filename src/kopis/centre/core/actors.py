"""Who does a thing: an account, or one of two actors that have none. No action takes `None` for either."""

from dataclasses import dataclass

from kopis.centre.core.models.accounts import User
from kopis.centre.core.territory import Spot
from kopis.geo.gazetteer import REGIONS


@dataclass(frozen=True, slots=True)
class System:
    """It has every right in the whole country, needs no second person, and has no name in the journal."""

    name: str
    username = ""
    home_region = ""
    territory = ()
    regions = tuple(REGIONS)

    def reaches(self, spot: Spot) -> bool:
        return True


COMMAND_LINE = System("the command line")  # whoever runs it holds the database anyway
CENTRE = System("the centre")  # a deadline, or what came over a link

Actor = User | System


def account_of(by: Actor) -> User | None:
    """For a column that names an author."""
    return None if isinstance(by, System) else by
