"""The card's Stop, and what the card says when it cannot know."""

from playwright.async_api import expect
import pytest

from .card import eventually, pad_of, show

PHONE = {"width": 390, "height": 844}
LONG_NAME = "The Yahboom car that lives under the stairs, number two"
# Scrolls through the page, and lists each place where a Stop is over a card's
# heading or its joystick.
OVERLAPS = """async (cards) => {
  const found = [];
  const boxes = (selector) => cards.flatMap((card) =>
    [...card.shadowRoot.querySelectorAll(selector)].map(
      (each) => each.getBoundingClientRect()));
  cards[0].scrollIntoView();
  const end = cards.at(-1).getBoundingClientRect().bottom;
  for (let top = 0; top < end; top += 20) {
    cards[0].style.scrollMarginTop = `${-top}px`;
    cards[0].scrollIntoView();
    await new Promise(requestAnimationFrame);
    for (const stop of boxes(".stop")) {
      for (const other of boxes("header, .joystick")) {
        if (stop.top < other.bottom && other.top < stop.bottom) found.push(top);
      }
    }
  }
  return [found, cards[0].getBoundingClientRect().top];
}"""


@pytest.fixture
async def phone(house, open_page):
    return await open_page(house, viewport=PHONE, has_touch=True)


async def test_two_cards_on_a_phone(house, phone):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    rover = await house.add_robot("Rover", "yahboom_arduino", "ble")
    await house.client.update_device(rover.device_id, name_by_user=LONG_NAME)
    cards = await show(house, phone, rex, rover)
    for number in range(2):
        await pad_of(cards.nth(number))
    stops = cards.locator(".stop")
    overlaps, scrolled_to = await cards.evaluate_all(OVERLAPS)
    assert scrolled_to < 0
    assert overlaps == []
    await expect(stops).to_have_text(["Stop Rex", f"Stop {LONG_NAME}"])
    assert await stops.last.evaluate("(it) => it.scrollWidth <= it.clientWidth")

    rex.body.animation_seconds = 600
    await house.client.call(
        "hobby_robots.play_animation", rex.target, animation=7, wait=False
    )
    await eventually(lambda: rex.body.animation == 7)
    await stops.first.tap()
    await eventually(lambda: rex.body.animation is None)


async def test_a_robot_that_may_be_moving(house, page):
    arm = await house.add_robot("Arm", "hiwonder_open", "ble")
    card = await show(house, page, arm)
    status = card.locator(".status")
    await expect(status).to_have_text("Connected")
    await house.client.call(
        "hobby_robots.play_animation", arm.target, animation=1, repeat=255, wait=False
    )
    await arm.wait_for("moving", "unknown")
    await expect(status).to_have_text("May be moving")
    await card.get_by_role("button", name="Stop Arm").click()
    await expect(status).to_have_text("Connected")


async def test_a_car_that_is_lost_while_it_drives(house, phone, expected_complaints):
    expected_complaints.append("Rover")
    rover = await house.add_robot("Rover", "yahboom_arduino", "ble")
    card = await show(house, phone, rover)
    await pad_of(card)
    await house.client.call(
        "hobby_robots.drive", rover.target, direction="forward", duration=30, wait=False
    )
    await eventually(lambda: rover.body.moving)
    rover.body.power_off()
    await expect(card.locator(".status")).to_contain_text("may still be moving")
    await card.get_by_role("button", name="Stop Rover").tap()
    await expect(card.get_by_role("alert")).to_contain_text("Rover")
    await expect(card.get_by_role("alert")).to_be_in_viewport(ratio=0.99)
