"""The one harmless check that set-up makes."""

import asyncio

from .clock import sleep_until
from .errors import LinkError, RobotError
from .links import Link
from .model import Model
from .settings import Settings


async def probe(model: Model, link: Link) -> bool:
    """Tell whether the robot answered. False if it may rightly be silent."""
    robot = model.build(model, Settings(), {})
    robot.attach(link)
    try:
        await link.open(robot.receive, robot.lose)
        answered = await robot.probe()
        # A robot may answer by hanging up. Otherwise this raises if the link went
        # meanwhile, which is not the same as silence.
        if not answered or robot.channel.session is not None:
            await sleep_until(robot.channel.outbox.ready_at)
    except RobotError:
        link.distrust()
        raise
    finally:
        robot.detach(LinkError("link_lost"))
        await link.close()
    await asyncio.sleep(model.rest_s)
    return answered
