"""The fake clock never runs ahead of real input and output."""

import asyncio
import os
import socket
import time
import tty

import pytest


async def test_sleep_is_exact(clock):
    start = clock.now
    await asyncio.sleep(300)
    assert asyncio.get_running_loop().time() == start + 300


async def test_time_stands_still_for_an_executor_job(hass, clock):
    start = clock.now
    async with asyncio.timeout(0.001):
        await hass.async_add_executor_job(time.sleep, 0.02)
    assert clock.now == start


@pytest.mark.parametrize("kind", ["tcp", "pair", "pty"])
async def test_bytes_arrive_before_any_timer(clock, kind):
    loop = asyncio.get_running_loop()
    if kind == "pty":
        near, far = os.openpty()
        tty.setraw(far)
    elif kind == "pair":
        near, far = (end.detach() for end in socket.socketpair())
    else:
        with socket.create_server(("127.0.0.1", 0)) as server:
            near = socket.create_connection(server.getsockname()).detach()
            far = server.accept()[0].detach()
    arrived = asyncio.Queue()
    loop.add_reader(far, lambda: arrived.put_nowait(os.read(far, 1)))
    start = clock.now
    for _ in range(2000):
        os.write(near, b"x")
        async with asyncio.timeout(0.001):
            assert await arrived.get() == b"x"
    assert clock.now == start
    loop.remove_reader(far)
    os.close(near)
    os.close(far)
