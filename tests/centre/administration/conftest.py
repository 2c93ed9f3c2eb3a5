import pytest

from tests.support.texts import connected  # noqa: F401


@pytest.fixture
def admin(person):
    return person("admin", territory=[])


@pytest.fixture
def as_admin(browse, admin):
    return browse(admin)


@pytest.fixture
def as_regional(browse, person):
    return browse(person("regional-admin"))
