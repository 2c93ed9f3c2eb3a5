import asyncio
import socket

import pytest

from kopis.drill.wires import Listener


@pytest.mark.parametrize("steps", range(5))
async def test_a_connection_that_comes_as_the_listener_ends_is_closed_without_a_fault(steps):
    faults, listener, is_met = [], Listener(), asyncio.Event()
    asyncio.get_running_loop().set_exception_handler(lambda loop, fault: faults.append(fault))

    async def meet(reader, writer):
        is_met.set()

    serving = asyncio.create_task(listener.serve(meet))
    await asyncio.sleep(0)
    with socket.create_connection(("127.0.0.1", listener.port)):
        await is_met.wait()
    with socket.create_connection(("127.0.0.1", listener.port)):
        for _ in range(steps):
            await asyncio.sleep(0)
        serving.cancel()
        await asyncio.wait([serving])
        for _ in range(5):
            await asyncio.sleep(0)
    assert faults == []
