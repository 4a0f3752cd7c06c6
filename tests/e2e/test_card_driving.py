"""The joystick in Chromium, mostly on a robot that drives until told to stop."""

import asyncio
from functools import partial

from playwright.async_api import expect
import pytest

from .card import (
    TRIES,
    drive,
    eventually,
    lapsed,
    pad_of,
    point_on,
    press,
    push,
    show,
    stays_still,
)

GAMEPAD = """
window.pad = {connected: true, axes: [0, -1], buttons: [{}, {pressed: false}]};
navigator.getGamepads = () => [null, window.pad];
"""


@pytest.fixture
async def wobbly(house):
    robot = await house.add_robot("Wobbly", "v2p2", "serial")
    await robot.wait_for("balance_mode", "normal")
    return robot


async def driving(house, page, robot):
    card = await show(house, page, robot)
    await drive(card, partial(push, card), lambda: robot.body.moving)
    return card


async def stops(robot):
    await eventually(lambda: not robot.body.moving)
    await stays_still(robot)


async def test_a_v2p2_by_its_own_bluetooth(house, page):
    robot = await house.add_robot("Wobbly", "v2p2_hc05", "serial")
    card = await driving(house, page, robot)
    await page.mouse.up()
    await robot.wait_for("moving", "off")
    assert not any(robot.body.wheels)
    await card.get_by_text("Joints").click()
    await card.get_by_role("slider", name="Head tilt").press("Home")
    await eventually(lambda: robot.body.servo_deg[0] == -70)
    robot.body.knock_over()
    await expect(card.get_by_text("Fallen over")).to_be_visible()
    assert not robot.body.record.hazards


async def test_a_steady_hold_is_one_drive_and_release_ends_it(house, page, wobbly):
    moving = await wobbly.entity_id("moving")
    card = await show(house, page, wobbly)
    for _ in range(TRIES):
        await page.mouse.up()
        await wobbly.wait_for("moving", "off")
        async with house.client.subscribe("subscribe_events") as queue:
            await push(card)
            await asyncio.sleep(3)
        if not await lapsed(card):
            break
    assert wobbly.body.moving
    await expect(card.get_by_text("Driving forward")).to_be_visible()
    events = [queue.get_nowait() for _ in range(queue.qsize())]
    assert [e for e in events if e["event_type"] == "call_service"] == []
    changes = [e["data"] for e in events if e["data"].get("entity_id") == moving]
    assert [change["new_state"]["state"] for change in changes] == ["on"]

    await page.mouse.up()
    await stops(wobbly)


async def test_closing_the_page_in_mid_drive(house, page, wobbly):
    await driving(house, page, wobbly)
    await page.close()
    await stops(wobbly)


async def test_a_frozen_page(house, page, wobbly):
    card = await driving(house, page, wobbly)
    debugger = await page.context.new_cdp_session(page)
    await debugger.send("Debugger.enable")
    await debugger.send("Debugger.pause")
    await stops(wobbly)
    await debugger.send("Debugger.resume")
    await expect(card.get_by_role("alert")).to_contain_text("Let go to drive again")
    await stays_still(wobbly)


@pytest.mark.parametrize(
    "leave",
    [
        "document.dispatchEvent(new Event('visibilitychange'))",
        "window.dispatchEvent(new Event('blur'))",
        "history.pushState(0, '', '/profile'); dispatchEvent(new Event('popstate'))",
    ],
    ids=["tab", "window", "panel"],
)
async def test_leaving_with_the_stick_held(house, page, wobbly, leave):
    await driving(house, page, wobbly)
    await page.evaluate(leave)
    await stops(wobbly)


async def test_lost_wifi_and_renewals_that_arrive_late(house, page, wobbly):
    held, servers, online = [], [], True

    def relay(browser):
        servers.append(server := browser.connect_to_server())
        browser.on_message(
            lambda text: server.send(text) if online else held.append(text)
        )

    await page.route_web_socket("**/api/websocket", relay)
    card = await driving(house, page, wobbly)
    online = False
    await stops(wobbly)
    await expect(card.get_by_role("alert")).to_contain_text("not answering")

    assert any("hobby_robots/steer" in text for text in held)
    for text in held:
        servers[-1].send(text)
    online = True
    await stays_still(wobbly)
    await drive(card, partial(push, card), lambda: wobbly.body.moving)


async def test_a_stop_from_elsewhere_wins_until_release(house, page, wobbly):
    card = await driving(house, page, wobbly)
    await house.client.call("hobby_robots.stop")
    await expect(card.get_by_role("alert")).to_contain_text("Wobbly was stopped")
    box = await (await pad_of(card)).bounding_box()
    # Right through the centre, without letting go.
    await page.mouse.move(
        box["x"] + box["width"] / 2, box["y"] + box["height"], steps=9
    )
    await stops(wobbly)
    await drive(card, partial(push, card), lambda: wobbly.body.moving)


async def test_one_finger_drives_and_another_stops(house, open_page, wobbly):
    phone = {"viewport": {"width": 360, "height": 640}, "has_touch": True}
    page = await open_page(house, **phone, is_mobile=True)
    card = await show(house, page, wobbly)
    screen = await page.context.new_cdp_session(page)
    thumb = await point_on(card) | {"id": 0}
    touched = False

    async def touch(kind, *points):
        await screen.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": list(points)}
        )

    async def take_hold():
        nonlocal touched
        if touched:
            await touch("touchEnd")
        touched = True
        await touch("touchStart", thumb)

    await drive(card, take_hold, lambda: wobbly.body.moving)
    box = await card.get_by_role("button", name="Stop Wobbly").bounding_box()
    await touch("touchStart", thumb, {"x": box["x"] + 50, "y": box["y"] + 20, "id": 1})
    await stops(wobbly)


async def test_speed_follows_the_mouse_and_the_keys(house, page):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    card = await show(house, page, rex)

    def told(*packets):
        return lambda: rex.body.record.writes[-1][1].hex() in packets

    await drive(card, partial(push, card, 0.4), told("780b00", "780c00", "780d00"))
    await drive(card, partial(push, card, -1, 0.02), told("784000"))
    await page.mouse.up()

    await drive(card, partial(press, card, "ArrowUp"), told("781000"))
    await page.keyboard.press("Space")
    await stops(rex)
    await page.keyboard.up("ArrowUp")
    await drive(card, partial(press, card, "Shift", "ArrowRight"), told("780060"))
    await (await pad_of(card)).blur()
    await stops(rex)


async def test_a_gamepad_drives_one_chosen_robot(house, page, wobbly):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    await page.add_init_script(GAMEPAD)
    cards = await show(house, page, wobbly, rex)
    for robot, other, card in ((wobbly, rex, cards.first), (rex, wobbly, cards.last)):
        await pad_of(card)
        await card.get_by_role("button", name="Use the gamepad").click()
        chosen = cards.get_by_role("button", name="Use the gamepad", pressed=True)
        await expect(chosen).to_have_count(1)
        # The stick has been forward all along, which is not a push.
        await stays_still(robot, other)

        async def take_hold():
            for ahead in (0, 1):
                await page.evaluate(f"pad.axes[1] = {-ahead}")
                await page.evaluate("new Promise((done) => setTimeout(done, 200))")

        await drive(card, take_hold, lambda robot=robot: robot.body.moving)
        await stays_still(other)
        await page.evaluate("pad.buttons[1].pressed = true")
        await stops(robot)
        await page.evaluate("pad.buttons[1].pressed = false")
