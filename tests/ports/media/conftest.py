from contextlib import ExitStack

import pytest

from tests.ports.media.rig import Rig
from tests.support import engines


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    """`running(kind)` is the settings and the programs of an engine, which all tests of a worker share."""
    programs, started = {}, {}
    with ExitStack() as stack:

        def start(kind):
            if kind not in started:
                folder = tmp_path_factory.mktemp(kind)
                started[kind] = stack.enter_context(getattr(engines, kind)(folder, programs))
            return started[kind]

        yield start, programs


@pytest.fixture(params=["embedded", "janus"])
async def rig(request, running):
    start, programs = running
    rig = Rig(start("embedded"), start("janus") if request.param == "janus" else None, programs)
    yield rig
    await rig.clear()
    assert "Traceback" not in programs["embedded"].log.read_text()
