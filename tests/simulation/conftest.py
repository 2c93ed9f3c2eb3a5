from tests.centre.conftest import _every_test_starts_afresh, django_db_setup  # noqa: F401
