import fcntl
import json
import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support import postgres
from tests.support.centre import Centre, Demo, prepare_data
from tests.support.messengers import Gateway

settings.register_profile(
    "kopis",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("kopis")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The long files first, so that no worker is left alone with one at the end."""
    order = {"faults": 0, "browser": 1, "cli": 2, "centre": 3}
    items.sort(key=lambda item: order.get(item.nodeid.split("/")[1], len(order)))


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """`made_once(name, make)` is a folder and what `make(folder)` returned. All workers share it."""
    own = tmp_path_factory.getbasetemp()
    common = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def made(name, make):
        folder, result = common / name, common / f"{name}.json"
        with (common / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not result.exists():
                result.write_text(json.dumps(make(folder)))
        return folder, json.loads(result.read_text())

    return made


@pytest.fixture(scope="session")
def prepared_data(tmp_path_factory, made_once):
    if not postgres.chosen_url():
        return made_once("prepared", prepare_data)
    folder = tmp_path_factory.mktemp("prepared") / "kopis-data"  # each worker has a server of its own
    return folder, prepare_data(folder, postgres.new_database())


@pytest.fixture(scope="session")
def furnished_demo(made_once):
    def furnish(folder):
        folder.mkdir()
        assert Demo(folder).start().stop() == 0

    return made_once("furnished", furnish)[0] / "demo"


@pytest.fixture
def nodes():
    """The nodes of one test. All are stopped after it, and none may have printed a traceback."""
    started = []
    yield started
    for node in filter(lambda node: node.process, started):
        node.stop()
        node.kill_engine()
        print(node.output)  # shown if the test has failed
    for node in started:
        assert not node.process or "Traceback" not in node.output, node.output


@pytest.fixture
def centre(prepared_data, tmp_path_factory, nodes):
    """`centre('[[smpp]]…').start()` is a running `kopis serve` with these links."""

    def make(links=""):
        nodes.append(Centre(tmp_path_factory.mktemp("centre"), prepared_data, links))
        return nodes[-1]

    return make


@pytest.fixture
def demo(tmp_path, nodes, furnished_demo):
    nodes.append(Demo(tmp_path, furnished_demo))
    return nodes[-1].start()


@pytest.fixture
def gateway():
    with Gateway() as server:
        yield server
