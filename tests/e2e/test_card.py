"""The card in Chromium, but for its joystick."""

import re
from types import SimpleNamespace

from playwright.async_api import expect

from .card import eventually, pad_of, show

MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"width": 360, "height": 640}


async def test_a_toy(house, page):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.stack or ""))
    card = await show(house, page, rex)
    await expect(card.get_by_role("heading")).to_have_text("Rex")
    await expect(
        card.get_by_role("img", name=re.compile(r"Battery \d+%"))
    ).to_be_visible()

    await card.get_by_role("button", name="Chest light: Red").click()
    await eventually(lambda: rex.body.lamp == (255, 0, 0))
    await card.get_by_role("switch", name="Chest light", checked=True).click()
    await eventually(lambda: rex.body.lamp == (0, 0, 0))
    await card.get_by_label("Mood").select_option(label="Excited")
    await eventually(lambda: rex.body.mood == "excited")

    rex.body.animation_seconds = 600
    await card.get_by_label("Animation number").fill("7")
    await card.get_by_role("button", name="Play", exact=True).click()
    await eventually(lambda: rex.body.animation == 7)
    await expect(card.get_by_text("Playing 7")).to_be_visible()
    await card.get_by_role("button", name="Stop Rex").click()
    await eventually(lambda: rex.body.animation is None)

    await card.get_by_role("button", name="Chest light: more").click()
    await expect(page.locator("more-info-light")).to_be_visible()
    fetched = [url for url in requests if url.startswith("http")]
    assert [
        url for url in fetched if not url.startswith(house.home_assistant.url)
    ] == []
    assert [stack for stack in errors if "hobby_robots" in stack] == []


async def test_switched_off_released_and_removed(house, page, expected_complaints):
    expected_complaints.append("Rex is not connected")
    rex = await house.add_robot("Rex", "miposaur", "ble")
    card = await show(house, page, rex)
    pad = await pad_of(card)
    rex.body.power_off()
    await expect(card.get_by_text("Switched off")).to_be_visible()
    await expect(pad).to_have_attribute("aria-disabled", "true")
    await expect(card.get_by_role("button", name="Sit")).to_be_disabled()
    await card.get_by_role("button", name="Stop Rex").click()
    await expect(card.get_by_role("alert")).to_contain_text("Rex is not connected")
    await card.get_by_role("button", name="Dismiss").click()
    await expect(card.get_by_role("alert")).to_have_count(0)
    rex.body.power_on()
    await pad_of(card)

    switch = {"entity_id": await rex.entity_id("connection")}
    await house.client.call("switch.turn_off", switch)
    await expect(card.get_by_text("Left to its phone app")).to_be_visible()
    await card.get_by_role("button", name="Connect", exact=True).click()
    await pad_of(card)

    await house.clear()
    await expect(card.get_by_text("no longer set up")).to_be_visible()


async def test_teaching_an_arm_with_markup_for_names(house, page):
    arm = await house.add_robot("Arm", "learm", "serial")
    await house.client.update_device(arm.device_id, name_by_user=MARKUP)
    card = await show(house, page, arm)
    await expect(card.get_by_role("heading")).to_have_text(MARKUP)
    await expect(card.get_by_text("Pose not known")).to_be_visible()

    for name in ("Shoulder", "Elbow", "Wrist pitch"):
        await card.get_by_role("slider", name=name).fill("45")
    await eventually(lambda: [arm.body.positions[n] for n in (3, 4, 5)] == [1000] * 3)
    await expect(card.get_by_role("img", name=re.compile("Elbow: 45"))).to_be_visible()
    await card.get_by_label("Routine name").fill(MARKUP)
    for number in (1, 2):
        await card.get_by_role("button", name="Add this pose").click()
        await expect(card.get_by_text(f"Frame {number}")).to_be_visible()
    await card.get_by_role("button", name="Save", exact=True).click()

    await card.get_by_role("slider", name="Elbow").press("End")
    await eventually(lambda: arm.body.positions[4] == 2500)
    await card.get_by_role("button", name=MARKUP, exact=True).click()
    await eventually(lambda: arm.body.positions[4] == 1000)
    await expect(card.locator("img")).to_have_count(0)


async def test_a_humanoid_on_a_phone(house, open_page):
    alpha = await house.add_robot("Alpha", "alpha1", "serial")
    page = await open_page(house, viewport=PHONE, color_scheme="dark")
    card = await show(house, page, alpha)
    search, moves = card.get_by_role("searchbox"), card.locator(".chips")
    await search.fill("no such thing")
    await expect(card.get_by_text("Nothing by that name")).to_be_visible()
    await search.fill("MOVE-back")
    await expect(moves.get_by_role("button")).to_have_text(["Move Back"])
    await moves.get_by_role("button").click()
    await eventually(lambda: "plays Move Back" in alpha.body.record.words)

    await card.get_by_text("Joints").click()
    stop = card.get_by_role("button", name="Stop Alpha")
    for part in (card.get_by_role("heading"), card.get_by_label("Left knee")):
        await part.scroll_into_view_if_needed()
        await expect(stop).to_be_in_viewport(ratio=0.99)
    frame = card.locator("ha-card")
    assert (await frame.bounding_box())["height"] > PHONE["height"]
    assert await frame.evaluate("(it) => it.scrollWidth <= it.clientWidth")
    unnamed = r"^\s*- (button|slider|switch|combobox|searchbox|spinbutton|img)(?! \")"
    assert not re.search(unnamed, await frame.aria_snapshot(), re.MULTILINE)

    await search.fill("stand")
    await moves.get_by_role("button", name="Stand", exact=True).click()
    await alpha.wait_for("joint_1")
    await card.get_by_text("Routine editor").click()
    await card.get_by_label("Routine name").fill("Attention")
    await card.get_by_role("button", name="Add this pose").click()
    await expect(card.get_by_text("Frame 1")).to_be_visible()
    await card.get_by_role("button", name="Save", exact=True).click()
    await expect(card.get_by_text("1 frame, 1 s · Saved")).to_be_visible()
    await expect(search).to_have_value("stand")
    assert not alpha.body.record.hazards


async def test_the_pictures_follow_the_sensors(house, page):
    rover = await house.add_robot("Rover", "yahboom_arduino", "ble")
    wobbly = await house.add_robot("Wobbly", "v2p2", "serial")
    cards = await show(house, page, rover, wobbly)
    rover.body.distance_cm, rover.body.obstacle = 12, (True, False)
    wobbly.body.lean(20)
    await expect(
        cards.get_by_role("img", name=re.compile("Distance: 12 cm"))
    ).to_be_visible()
    await expect(cards.locator(".feeler[data-on]")).to_have_count(1)
    await expect(
        cards.get_by_role("img", name=re.compile("Tilt: (19|2.)°"))
    ).to_be_visible()
    wobbly.body.knock_over()
    await expect(cards.get_by_text("Fallen over")).to_be_visible()


async def test_the_picker_and_the_editor(house, page):
    await house.add_robot("Rex", "miposaur", "ble")
    await show(house, page, {"type": "heading"}, query="?edit=1")
    await page.get_by_role("button", name="Add card").first.click()
    await page.get_by_role("tab", name="By card").click()
    await page.locator("hui-card-picker input").first.fill("robot")
    offer = page.locator("hui-card-picker .card").filter(has_text="Hobby robot")
    await expect(offer.get_by_role("heading", name="Rex")).to_be_visible()
    await offer.click()

    editor = page.locator("hui-dialog-edit-card")
    await expect(editor.locator("ha-device-picker")).to_contain_text("Rex")
    await expect(editor.get_by_role("application")).to_be_visible()
    await editor.locator("ha-form").get_by_text("Joystick").click()
    await expect(editor.get_by_role("application")).to_have_count(0)
    await editor.get_by_role("button", name="Save").click()
    card = page.locator("hui-view hobby-robots-card")
    await expect(card.get_by_role("heading")).to_have_text("Rex")
    await expect(card.get_by_role("application")).to_have_count(0)


async def test_wrong_options_are_explained(house, page):
    cards = await show(house, page, {}, {"hide": ["footer"]}, query="?edit=1")
    await expect(cards.get_by_text("Add a robot")).to_be_visible()
    await expect(page.get_by_text("hide must be a list of")).to_be_visible()


async def log_in(house, group):
    """Make a user, and return what `open_page` needs to be that user."""
    client, url = house.client, house.home_assistant.url
    made = await client.command("config/auth/create", name=group, group_ids=[group])
    secret = {"username": group, "password": "for the test"}
    await client.command(
        "config/auth_provider/homeassistant/create",
        user_id=made["user"]["id"],
        **secret,
    )
    app = {"client_id": f"{url}/"}
    start = app | {"handler": ["homeassistant", None], "redirect_uri": f"{url}/"}
    flow = await client.request("POST", "/auth/login_flow", start)
    done = await client.request(
        "POST", f"/auth/login_flow/{flow['flow_id']}", app | secret
    )
    grant = app | {"grant_type": "authorization_code", "code": done["result"]}
    async with client.session.post("/auth/token", data=grant) as response:
        token = (await response.json())["access_token"]
    return SimpleNamespace(home_assistant=SimpleNamespace(url=url, token=token))


async def test_a_user_may_play_and_an_onlooker_may_stop(house, open_page):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    rex.body.animation_seconds = 600
    user = await open_page(await log_in(house, "system-users"))
    card = await show(house, user, rex)
    await pad_of(card)
    await card.get_by_role("button", name="Play", exact=True).click()
    await eventually(lambda: rex.body.animation == 1)
    await user.close()

    onlooker = await open_page(await log_in(house, "system-read-only"))
    card = await show(house, onlooker, rex)
    await expect(card.get_by_text("You may stop this robot")).to_be_visible()
    await expect(card.get_by_role("application")).to_have_count(0)
    await expect(card.get_by_role("button")).to_have_count(1)
    await card.get_by_role("button", name="Stop Rex").click()
    await eventually(lambda: rex.body.animation is None)


async def test_an_open_page_outlasts_a_restart(private_house, open_page):
    house = await private_house()
    wobbly = await house.add_robot("Wobbly", "v2p2", "serial")
    card = await show(house, await open_page(house), wobbly)
    await pad_of(card)
    await house.home_assistant.stop()
    await expect(card.get_by_text("No connection to Home Assistant")).to_be_visible()
    await house.home_assistant.start()
    await pad_of(card)
    switch = {"entity_id": await wobbly.entity_id("connection")}
    await house.client.call("switch.turn_off", switch)
    await expect(card.get_by_text("Left to its phone app")).to_be_visible()


async def test_a_page_that_is_opened_before_the_integration(private_house, open_page):
    house = await private_house()
    wobbly = await house.add_robot("Wobbly", "v2p2", "serial")

    async def disable(by):
        await house.client.command(
            "config_entries/disable", entry_id=wobbly.entry_id, disabled_by=by
        )

    # With its one entry disabled, the integration is not loaded at the start.
    await disable("user")
    await house.home_assistant.stop()
    await house.home_assistant.start()
    page = await open_page(house)
    card = await show(house, page, wobbly)
    await expect(page.get_by_text("Configuration error")).to_be_visible()
    await disable(None)
    await pad_of(card)
