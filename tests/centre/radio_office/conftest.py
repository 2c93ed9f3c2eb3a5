from tests.support.radio import configure, incident, officer, units  # noqa: F401
