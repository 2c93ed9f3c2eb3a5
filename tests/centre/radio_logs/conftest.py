from tests.support.radio import configure, incident, load, officer, units  # noqa: F401
