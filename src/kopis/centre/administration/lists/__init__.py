"""The lists that an administrator keeps. Each is a `Listing`; `views.lists` serves them all."""

from typing import Any

from kopis.centre.administration.lists.accounts import Accounts
from kopis.centre.administration.lists.codes import Disabilities, IncidentTypes, Languages
from kopis.centre.administration.lists.listing import Listing
from kopis.centre.administration.lists.phones import Phones
from kopis.centre.administration.lists.routes import Routes
from kopis.centre.administration.lists.templates import Templates

LISTINGS: list[Listing[Any]] = [
    Accounts(),
    Templates(),
    Routes(),
    IncidentTypes(),
    Phones(),
    Disabilities(),
    Languages(),
]
