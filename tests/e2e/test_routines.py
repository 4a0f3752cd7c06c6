"""Routines in a real Home Assistant: the upload page, and a restart."""

from playwright.async_api import expect

from demo.routines import ROUTINES, add_routines
from tests.routines.files import BUS, PWM, sobarm, xml


async def routines_of(house, robot):
    response = await house.client.call(
        "hobby_robots.list_routines", robot.target, return_response=True
    )
    return [routine["name"] for routine in response[robot.device_id]["routines"]]


async def test_a_file_is_uploaded_in_the_options(house, page):
    arm = await house.add_robot("Arm", "learm", "serial")
    await page.goto("/config/integrations/integration/hobby_robots")
    await page.get_by_role("button", name="Configure").click()
    await page.get_by_text("Import a routine").click()

    async def submit(name, data):
        async with page.expect_response("**/api/file_upload"):
            await page.locator("input[type=file]").set_input_files(
                {"name": name, "mimeType": "application/octet-stream", "buffer": data}
            )
        await expect(page.get_by_text(name)).to_be_visible()
        await page.get_by_role("button", name="Submit").click()

    await submit("xarm.rob", sobarm(BUS))
    await expect(page.get_by_text("looks made for another model")).to_be_visible()
    await submit("Big 挥手.XML", xml(PWM))
    await expect(page.get_by_role("button", name="Finish")).to_be_visible()
    assert await routines_of(house, arm) == ["Big 挥手"]


async def test_routines_outlast_a_restart(private_house):
    house = await private_house()
    arm = await house.add_robot("Arm", "learm", "serial")
    alpha = await house.add_robot("Alpha", "alpha1", "serial")
    await add_routines(house)
    await house.home_assistant.stop()
    await house.home_assistant.start()
    await arm.wait_for("connected", "on")
    assert await routines_of(house, arm) == list(ROUTINES["Arm"])
    assert await routines_of(house, alpha) == list(ROUTINES["Alpha"])
    await house.client.call(
        "hobby_robots.play_routine", arm.target, routine="Pick and place", speed=500
    )
    assert await arm.wait_for("routine")
    assert arm.body.targets[1] == 1556
