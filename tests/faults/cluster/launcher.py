"""`kopis serve` for the rig: its SMPP sequence numbers begin just short of their wrap."""

import os
import threading
import time

from kopis.cli.app import main
from kopis.ports import smpp


def begin_near_the_wrap():
    begin = smpp.Session.__init__

    def near_the_wrap(session, *arguments):
        begin(session, *arguments)
        session._sequence = 0x7FFF_FFFF - 5

    smpp.Session.__init__ = near_the_wrap


if __name__ == "__main__":
    begin_near_the_wrap()
    if "LD_PRELOAD" in os.environ:  # libfaketime 0.9.10 breaks `time.sleep`
        time.sleep = lambda seconds: threading.Event().wait(seconds)
    main()
