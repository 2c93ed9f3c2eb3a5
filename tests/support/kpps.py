"""`kopis kpps run` and `kopis device run` as processes."""

import re
import subprocess
from contextlib import contextmanager

from tests.support.commands import KOPIS, kopis, wait_until

ANY_PORT = "listen://127.0.0.1:0"


class Running:
    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def says(self, pattern):
        return wait_until(lambda: re.search(pattern, self.output) or self._check_alive())

    def type(self, line):
        self.process.stdin.write(line.encode() + b"\n")
        self.process.stdin.flush()

    def port(self, name):
        return self.says(rf"The {name} port is (\S*[/:]\S+)\n")[1]

    def service(self, *arguments, **options):
        return kopis("kpps", "service", "--port", self.port("service"), *arguments, **options)

    def _check_alive(self):
        assert self.process.poll() is None, self.output


@contextmanager
def running(log, *arguments):
    with log.open("wb") as output:
        command = [*KOPIS, *map(str, arguments)]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output)
    with process:
        try:
            yield (started := Running(process, log))
        finally:
            process.terminate()
    assert "Traceback" not in started.output, started.output


def controller(folder, *options, service_port=ANY_PORT):
    arguments = ("kpps", "run", "--data", folder / "kpps", "--service-port", service_port, *options)
    return running(folder / "kpps.log", *arguments)
