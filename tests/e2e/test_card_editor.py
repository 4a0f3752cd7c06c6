"""The card's routine editor, by touch on a phone."""

import re

from playwright.async_api import expect

from .card import drive, eventually, push, show

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}
BASE = 6


async def tap(card, *names):
    for name in names:
        await card.get_by_role("button", name=name, exact=True).tap()


async def ask(house, robot, action, **data):
    response = await house.client.call(
        f"hobby_robots.{action}", robot.target, return_response=True, **data
    )
    return response[robot.device_id]


async def test_editing_an_arms_routine(house, open_page):
    arm = await house.add_robot("Arm", "learm", "serial")
    nod = [{"duration": 0.1, "positions": {"base": at}} for at in (1000, 1500, 2000)]
    await house.client.call(
        "hobby_robots.save_routine", arm.target, name="Nod", frames=nod
    )
    card = await show(house, await open_page(house, **PHONE), arm)
    frames = card.get_by_role("list", name="Frames").get_by_role("button")

    async def listed(*angles):
        await expect(frames).to_have_text([re.compile(rf"Base\s{a}°") for a in angles])

    await card.get_by_label("Routine to edit").select_option("Nod")
    await listed(45, 90, 135)
    await frames.nth(2).tap()
    await tap(card, "Go to this frame")
    await eventually(lambda: arm.body.positions[BASE] == 2000)
    await tap(card, "Move frame up", "Delete frame", "Undo")
    await listed(45, 135, 90)
    await card.get_by_role("slider", name="Base").fill("18")
    await eventually(lambda: arm.body.positions[BASE] == 700)
    await tap(card, "Replace with this pose")
    await listed(45, 18, 90)
    await card.get_by_label("Seconds").fill("0.25")
    await tap(card, "Slowly", "Loop", "Play these frames")
    for position in (1500, 700, 1500):
        await eventually(lambda at=position: arm.body.positions[BASE] == at)
    await tap(card, "Stop Arm")
    assert (await ask(house, arm, "export_routine", routine="Nod"))["frames"] == nod

    await card.get_by_label("Routine name").fill("Shake")
    await tap(card, "Save")
    await expect(card.get_by_text("3 frames, 0.45 s · Saved")).to_be_visible()
    kept = [nod[0], {"duration": 0.25, "positions": {"base": 700}}, nod[1]]
    assert (await ask(house, arm, "export_routine", routine="Shake"))["frames"] == kept

    await card.get_by_label("Routine to edit").select_option("bow")
    await expect(frames).to_have_count(4)
    await card.get_by_label("Routine name").fill("SHAKE")
    await tap(card, "Save")
    await expect(card.get_by_text("already a routine “Shake”")).to_be_visible()
    await tap(card, "Cancel", "Delete frame")
    await card.get_by_label("Routine to edit").select_option("Shake")
    await tap(card, "Discard them")
    await listed(45, 18, 90)
    await tap(card, "Delete routine", "Delete it")
    await expect(frames).to_have_count(0)
    assert (await ask(house, arm, "list_routines"))["routines"] == []


async def test_recording_a_toy_and_naming_an_animation(house, open_page):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    card = await show(house, await open_page(house, **PHONE), rex)
    host = rex.body.host
    await card.get_by_label("Animation number").fill("7")
    await tap(card, "Name this animation")
    await card.get_by_label("Name of animation 7").fill("Jig")
    await tap(card, "Save name", "Jig")
    await eventually(lambda: "plays animation 7" in " ".join(rex.body.record.words))
    assert rex.body.host is host

    await card.get_by_text("Routine editor").tap()
    await tap(card, "Record", "Chest light: Red", "Roar")
    start = rex.body.x
    await drive(card, lambda: push(card), lambda: rex.body.x > start + 30)
    await card.page.mouse.up()
    await tap(card, "Finish recording")
    await card.get_by_label("Routine name").fill("Charge")
    await tap(card, "Save")
    await expect(card.get_by_text("· Saved")).to_be_visible()
    frames = (await ask(house, rex, "export_routine", routine="Charge"))["frames"]
    assert [f["lamp"] for f in frames if "lamp" in f] == [[255, 0, 0]]
    assert [f["sound"] for f in frames if "sound" in f] == ["roar_1"]
    assert frames[-1]["drive"]["direction"] == "forward"
    frame = card.locator("ha-card")
    assert await frame.evaluate("(it) => it.scrollWidth <= it.clientWidth")
