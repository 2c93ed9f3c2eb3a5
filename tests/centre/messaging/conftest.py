from tests.support.village import configure, fleet, linked, saved, send, ticked, volunteers  # noqa: F401
