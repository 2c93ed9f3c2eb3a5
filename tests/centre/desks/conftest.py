from tests.support.texts import connected, still_clock  # noqa: F401
