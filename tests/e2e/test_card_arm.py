"""An arm's card in Chromium: its tip by each input, and recording by hand."""

from functools import partial

from playwright.async_api import expect

from .card import drive, eventually, pad_of, press, push, show

GAMEPAD = """
const buttons = Array.from({length: 6}, () => ({pressed: false}));
window.pad = {connected: true, axes: [0, 0, 0, 0], buttons};
navigator.getGamepads = () => [window.pad];
"""


async def test_moving_the_tip_and_recording_by_hand(house, page):
    arm = await house.add_robot("Arm", "xarm", "serial")
    body = arm.body
    await page.add_init_script(GAMEPAD)
    card = await show(house, page, arm)
    await pad_of(card)
    await house.client.call("hobby_robots.move_to", **arm.target, x=22, y=0, z=15)

    def goes(axis, way):
        start = body.tip[0][axis]
        return lambda: (body.tip[0][axis] - start) * way > 1

    async def lift():
        await page.mouse.up()
        await card.locator(".lift").hover(position={"x": 22, "y": 40})
        await page.mouse.down()

    async def right_stick_back():
        for position in (0, 0.6):
            await page.evaluate(f"pad.axes[3] = {position}")
            await page.evaluate("new Promise((done) => setTimeout(done, 200))")

    await drive(card, partial(push, card, 0, 0.5), goes(1, -1))
    await drive(card, lift, goes(2, 1))
    await page.mouse.up()
    await drive(card, partial(press, card, "PageUp"), goes(2, 1))
    await page.keyboard.up("PageUp")
    await drive(card, right_stick_back, goes(2, -1))
    await page.evaluate("pad.axes[3] = 0; pad.buttons[5].pressed = true")
    await eventually(lambda: body.positions[1] == 650 and not body.moving)

    await card.get_by_text("Record by hand").click()
    await card.get_by_label("Name of the recording").fill("Pour")
    await page.keyboard.press("Enter")
    await card.get_by_label("Keep the gripper stiff").check()
    await card.get_by_role("button", name="Release and record").click()
    await expect(card.get_by_text("do not let go")).to_be_visible()
    await eventually(lambda: body.state()["limp"] == [2, 3, 4, 5, 6])
    body.push_servo(6, 700)
    await expect(card.get_by_role("slider", name="Base")).to_have_value("168")
    await card.get_by_role("button", name="Finish").click()
    await expect(card.get_by_text("Saved as Pour")).to_be_visible()
    assert (body.state()["limp"], body.positions[6]) == ([], 700)
