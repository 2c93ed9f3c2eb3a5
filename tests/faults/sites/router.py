"""The lines between the sites: a process that passes IP packets between TUN devices, late.

It stands in for netem, which not every kernel has. A line of its input names the addresses that are cut off.
"""

import os
import select
import socket
import sys
import time
from collections import deque
from contextlib import suppress


def route(delay, devices):
    under_way, cut_off = deque(), set()
    while True:
        wait = max(under_way[0][0] - time.monotonic(), 0) if under_way else None
        for ready in select.select([0, *devices.values()], [], [], wait)[0]:
            if not (data := os.read(ready, 65536)):
                return
            if ready == 0:
                cut_off = set(map(socket.inet_aton, data.decode().splitlines()[-1].split()))
            else:
                under_way.append((time.monotonic() + delay, data))
        while under_way and under_way[0][0] <= time.monotonic():
            packet = under_way.popleft()[1]
            source, target = packet[12:16], packet[16:20]
            if target in devices and cut_off.isdisjoint((source, target)):
                with suppress(OSError):  # a device that is down loses it
                    os.write(devices[target], packet)


if __name__ == "__main__":
    os.nice(-15)  # a real line does not wait for the processor
    ends = (end.split("=") for end in sys.argv[2:])
    route(float(sys.argv[1]), {socket.inet_aton(address): int(device) for address, device in ends})
