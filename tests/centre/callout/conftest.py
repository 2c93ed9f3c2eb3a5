from tests.support.dispatch import fleet, saved, send  # noqa: F401
from tests.support.radio import configure, incident, officer, units  # noqa: F401
