"""What a process has used, as Linux's /proc says."""

import os
import re
import time
from pathlib import Path


def cpu_seconds(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def megabytes(pid, field="VmRSS"):
    """`VmHWM` is the peak."""
    return (
        int(re.search(rf"^{field}:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text(), re.M)[1])
        * 1024
        / 1e6
    )


def settle(pid, at_most=30):
    """Waits until the process has done what it does after a start, such as reading the map."""
    for _ in range(2 * at_most):
        before = cpu_seconds(pid)
        time.sleep(0.5)
        if cpu_seconds(pid) - before < 0.03:
            return
