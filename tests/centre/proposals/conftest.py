from tests.support.dispatch import configure, fleet, saved, send, ticked  # noqa: F401
