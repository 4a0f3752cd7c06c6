"""When bytes reached a simulated robot, and the frames to look for."""

import asyncio
from itertools import takewhile
from time import monotonic

from demo.waiting import until
from simulator.robot import SimulatedRobot

WOWWEE_DRIVE = bytes.fromhex("78 10")
WOWWEE_STOP = bytes.fromhex("77")
HIWONDER_STOP = bytes.fromhex("55 55 02 07")
WOWWEE_GAP_S = 0.05

# Longer than the pacing gap after any frame that is timed.
IDLE_S = 0.06
_LOOK_EVERY_S = 0.001
_LOOKS = 5000


def hiwonder_move(position: int, duration_ms: int) -> bytes:
    """Give the frame that moves servo 6, an arm's base."""
    time, place = duration_ms.to_bytes(2, "little"), position.to_bytes(2, "little")
    return bytes.fromhex("55 55 08 03 01") + time + b"\x06" + place


def hiwonder_gap_s(size: int) -> float:
    """Give the pacing gap after a frame: 30 ms, and its time at 9600 baud."""
    return 0.03 + size * 10 / 9600


def arrivals(body: SimulatedRobot, since: float, part: bytes = b"") -> list[float]:
    """List when these bytes came or, given none, when any did."""
    writes = takewhile(lambda write: write[0] > since, reversed(body.record.writes))
    # A socket joins frames that come while this process is kept waiting.
    return sorted(at for at, data in writes for _ in range(data.count(part)))


async def arrival(body: SimulatedRobot, since: float, part: bytes = b"") -> float:
    """Wait for the first write that holds these bytes, and tell when it came."""
    for _ in range(_LOOKS):
        if seen := arrivals(body, since, part):
            return seen[0]
        await asyncio.sleep(_LOOK_EVERY_S)
    raise TimeoutError(f"{body.name} was not sent {part.hex(' ') or 'anything'}")


async def idle(*bodies: SimulatedRobot) -> None:
    """Wait until nothing has been sent to these robots for a while."""
    await asyncio.sleep(IDLE_S)
    await until(
        lambda: not any(arrivals(body, monotonic() - IDLE_S) for body in bodies),
        "the links to be idle",
    )
