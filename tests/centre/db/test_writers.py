import threading

import pytest
from django.db import OperationalError

from kopis.centre.db.sqlite.base import _WriterQueue
from tests.support.commands import wait_until


def test_writers_go_in_order_and_bulk_work_last():
    line, served, threads = _WriterQueue(), [], []

    def write(name):
        line.enter(name == "bulk", 60)
        served.append(name)
        line.leave()

    line.enter(False, 0)
    for name in ("bulk", "stop", "page"):
        threads.append(threading.Thread(target=write, args=[name]))
        threads[-1].start()
        wait_until(lambda: sum(map(len, line._waiting.values())) == len(threads))
    line.leave()
    for thread in threads:
        thread.join()
    assert served == ["stop", "page", "bulk"]


def test_a_writer_who_gives_up_leaves_the_line():
    line = _WriterQueue()
    line.enter(False, 0)
    with pytest.raises(OperationalError):
        line.enter(False, 0.01)
    line.leave()
    line.enter(False, 0)
