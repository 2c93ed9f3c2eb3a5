import logging

import pytest

from tests.support.sip_wire import Node, far_end


@pytest.fixture(autouse=True)
def no_error_is_logged(caplog):
    """asyncio only logs what a callback raises."""
    yield
    assert not [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]


@pytest.fixture
async def node():
    async with Node() as node:
        yield node


@pytest.fixture
async def far(node):
    async with far_end(node) as far:
        yield far
