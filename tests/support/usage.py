"""What a process has used, as Linux's /proc says."""

import os
import re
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
