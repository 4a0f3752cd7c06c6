"""Each family on each link, and the ways to set one off and to watch it."""

import asyncio
from contextlib import contextmanager
import logging
from pathlib import Path
import re

import pytest

from homeassistant.exceptions import HomeAssistantError

ON_DEMAND = {"connection_mode": "on_demand", "idle_time": 10}
LINKS = {
    "ble": {"connection": "ble"},
    "bridge": {"connection": "serial"},
    "cable": {"pty": True},
}

BLE = (
    *("miposaur-ble", "yahboom_arduino-ble", "alpha1-ble"),
    *("learm-ble", "v2p2-ble"),
)
BRIDGES = ("yahboom_pi-bridge", "alpha1-bridge", "xarm-bridge", "v2p2-bridge")
CABLES = ("yahboom_arduino-cable", "learm-cable", "learm_ai-cable", "v2p2-cable")
ALL = (*BLE, "mip-ble", "hiwonder_open-ble", *BRIDGES, *CABLES)
# These are polled, so their silence is noticed.
ANSWERING = (
    *("miposaur-ble", "alpha1-ble", "learm-ble", "v2p2-ble"),
    *("alpha1-bridge", "xarm-bridge", "v2p2-bridge", "learm-cable", "v2p2-cable"),
)

YAHBOOM_STOP = b"$0,0,0,0,0,0,0,0,0#"
_DARK, _MANUAL = b"$4WD,CLR000,CLG000,CLB000#", b"$4WD,MODE10#"
_CAMERA_STOP = b"$0,0,0,0,8,0,0,0,0#"
# A stop is sent again, since the car confirms nothing.
YAHBOOM_STOPS = YAHBOOM_STOP * 2
# For an Arduino whose report shows it in manual, for one in a mode, and for a Pi.
YAHBOOM_FULL_STOP = _DARK + YAHBOOM_STOPS
YAHBOOM_MODE_STOP = _DARK + YAHBOOM_STOP + _MANUAL + YAHBOOM_STOP + _DARK
YAHBOOM_PI_STOP = _CAMERA_STOP + _MANUAL + _CAMERA_STOP + _DARK
# Of a simulated arm's groups, which a stop lets finish.
FRAME_S = 1.0


def rigs(*names):
    return pytest.mark.parametrize("rig", names)


async def add(house, rig, **how):
    """Add a robot such as "mip-ble", and let its first polls go by."""
    model, link = rig.split("-")
    bot = await house.add(model, **LINKS[link], **how)
    await asyncio.sleep(3)
    return bot


def is_arm(bot):
    return hasattr(bot.sim, "running_group")


def long_motion(bot, *, wait):
    """Return a call that keeps the robot moving for half a minute."""
    if is_arm(bot):
        # Where a board does not report the end, only an endless group is waited for.
        repeat = 0 if bot.sim.model in ("hiwonder_open", "learm_ai") else 10
        return bot.call("play_animation", animation=1, repeat=repeat, wait=wait)
    return bot.call("drive", direction="spin_left", duration=30, wait=wait)


async def set_off(bot):
    """Have the robot move, and return the call that waits for it to finish."""
    call = asyncio.create_task(long_motion(bot, wait=True))
    await bot.clock.until(lambda: bot.sim.moving, 10)
    await asyncio.sleep(1.55)
    assert bot.sim.moving
    return call


async def outcome(call):
    """Return the key of a call's error, or None if it returned."""
    try:
        async with asyncio.timeout(60):
            await call
    except HomeAssistantError as error:
        return error.translation_key
    return None


async def comes_to_rest(bot, within=0.2):
    """Check that the robot stops in time, and stays stopped."""
    slack = FRAME_S if is_arm(bot) else 0
    await bot.clock.until(lambda: not bot.sim.moving, within + slack)
    await stays_still(bot)


async def stays_still(bot, seconds=5):
    for _ in range(seconds * 20):
        assert not bot.sim.moving
        await asyncio.sleep(0.05)


async def obeys(bot):
    """Check that the robot can be set off and stopped."""
    call = await set_off(bot)
    await bot.call("stop")
    assert await outcome(call) is None
    await comes_to_rest(bot)


def heard(bot):
    """Return what was sent, less the speed steps of a Yahboom that stands."""
    return re.sub(rb"\$0,0,0,[12],[08],0,0,0,0#", b"", b"".join(bot.sent()))


def available(bot):
    return bot.state("binary_sensor", "moving") != "unavailable"


async def switch(bot, way):
    await bot.use("switch", "connection", f"turn_{way}")


def said(caplog, by=""):
    """List what was logged above debug."""
    return [
        record.getMessage()
        for record in caplog.records
        if record.levelno > logging.DEBUG and by in record.name
    ]


@contextmanager
def nothing_left(house):
    """Check that what runs within leaves no task, timer, slot or descriptor."""

    def descriptors():
        return len(list(Path("/proc/self/fd").iterdir()))

    loop, tasks, opened = asyncio.get_running_loop(), asyncio.all_tasks(), descriptors()
    yield
    timers = [
        timer
        for timer in loop._scheduled  # noqa: SLF001
        if not timer.cancelled()
        and "hobby_robots" in str(getattr(timer._callback, "__module__", ""))  # noqa: SLF001
    ]
    assert (asyncio.all_tasks() - tasks, timers) == (set(), [])
    # Each simulated bridge or cable holds its own end open.
    own = sum(2 if hasattr(b.bridge, "path") else 1 for b in house.bots if b.bridge)
    assert descriptors() == opened + own
    assert house.slots_in_use == 0
    assert [bot.sim.host for bot in house.bots] == [None] * len(house.bots)
