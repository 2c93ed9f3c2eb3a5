"""A story is one transaction, which is rolled back."""

import logging
from contextlib import contextmanager

from django.db import transaction

from tests.support import locks


class _Faults(logging.Handler):
    def __init__(self):
        super().__init__(logging.ERROR)
        self.found = []

    def emit(self, record):
        self.found.append(self.format(record))


@contextmanager
def taken_back():
    """Gives the list of the errors that are logged meanwhile."""
    logging.root.addHandler(handler := _Faults())
    try:
        with transaction.atomic(), locks.ending_with_each_action():
            yield handler.found
            transaction.set_rollback(True)
    finally:
        logging.root.removeHandler(handler)
