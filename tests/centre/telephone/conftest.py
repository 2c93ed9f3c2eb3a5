from contextlib import ExitStack

import pytest

from tests.support.telephone import Telephone


@pytest.fixture
def telephone(centre):
    """`telephone()` is a running centre with a trunk."""
    with ExitStack() as stack:

        def start(*arguments, **options):
            stack.callback((made := Telephone(centre, *arguments, **options)).close)
            return made.start()

        yield start
