import pytest

from tests.support.desk import Desk
from tests.support.dispatch import configure, fleet, saved, send  # noqa: F401
from tests.support.texts import connected  # noqa: F401


@pytest.fixture
def desk(browse):
    return Desk(browse)
