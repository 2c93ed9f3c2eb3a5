from tests.support.importing import load  # noqa: F401
