"""A bare host for a simulated robot."""

import asyncio
import json
from pathlib import Path

from simulator.robot import Host


def vectors(name):
    return json.loads((Path(__file__).parents[1] / f"vectors/{name}.json").read_text())


class Wire:
    def __init__(self, robot, port="serial", baudrate=None):
        self.robot = robot
        self.heard = bytearray()
        robot.power_on()
        assert robot.attach(
            Host(
                port=port,
                send=self.heard.extend,
                hang_up=self.heard.clear,
                baudrate=baudrate,
            )
        )

    async def send(self, *writes, wait=0.05):
        """Write, wait after each write, and return what came back meanwhile."""
        self.heard.clear()
        for data in writes:
            self.robot.receive(data.encode() if isinstance(data, str) else data)
            await asyncio.sleep(wait)
        return bytes(self.heard)

    async def listen(self, seconds):
        self.heard.clear()
        await asyncio.sleep(seconds)
        return bytes(self.heard)
