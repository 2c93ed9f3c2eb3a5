from tests.support.dispatch import configure, fleet, saved, send  # noqa: F401
