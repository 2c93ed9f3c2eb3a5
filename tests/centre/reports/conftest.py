from tests.support.texts import connected  # noqa: F401
