"""Puts the card on a dashboard, and uses it as a person would."""

import asyncio
from itertools import count

from playwright.async_api import expect

from demo.dashboard import CARD

PATIENCE_S = 60
TRIES = 5

expect.set_options(timeout=PATIENCE_S * 1000)
_dashboards = count(1)


async def show(house, page, *cards, query=""):
    """Open a new dashboard with a card for each robot, or for each set of options."""
    path = f"card-{next(_dashboards)}"
    configs = [{"type": CARD} | getattr(card, "target", card) for card in cards]
    view = {"type": "sections", "sections": [{"cards": [each]} for each in configs]}
    await house.client.command("lovelace/dashboards/create", url_path=path, title=path)
    await house.client.command(
        "lovelace/config/save", url_path=path, config={"views": [view]}
    )
    page.set_default_timeout(PATIENCE_S * 1000)
    await page.goto(f"/{path}/0{query}")
    return page.locator("hobby-robots-card")


async def eventually(check):
    async with asyncio.timeout(PATIENCE_S):
        while not check():  # noqa: ASYNC110 - a simulator has no event for it
            await asyncio.sleep(0.02)


async def stays_still(*robots):
    """Watch for longer than a lease and a few renewals."""
    for _ in range(75):
        assert not any(robot.body.moving for robot in robots)
        await asyncio.sleep(0.02)


async def pad_of(card):
    pad = card.get_by_role("application")
    await expect(pad).to_have_attribute("aria-disabled", "false")
    return pad


async def point_on(card, ahead=1.0, right=0.0):
    """Return a point on the pad, where 1 is just inside its rim."""
    pad = await pad_of(card)
    await pad.hover()
    box = await pad.bounding_box()
    return {
        "x": box["x"] + box["width"] * (0.5 + 0.4 * right),
        "y": box["y"] + box["height"] * (0.5 - 0.4 * ahead),
    }


async def push(card, ahead=1.0, right=0.0):
    """Take the joystick afresh with the mouse, and keep holding it."""
    mouse = card.page.mouse
    await mouse.up()
    await mouse.move(**await point_on(card, ahead, right))
    await mouse.down()


async def press(card, *keys):
    """Take the joystick afresh with these keys, and keep holding them."""
    await (await pad_of(card)).focus()
    for move in (card.page.keyboard.up, card.page.keyboard.down):
        for key in keys:
            await move(key)


async def lapsed(card):
    return "Let go to drive again" in await card.locator(".error").text_content()


async def drive(card, take_hold, check):
    """Take hold until the check passes; a busy machine can rightly trip the lease."""
    for _ in range(TRIES):
        await take_hold()
        async with asyncio.timeout(PATIENCE_S):
            while not await lapsed(card):
                if check():
                    return
                await asyncio.sleep(0.05)
    raise AssertionError("The lease ran out on every try")
