"""Which robots an action reaches, and who may call it."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import MockUser

from custom_components.hobby_robots.actions import ACTIONS
from homeassistant.auth.permissions import PermissionLookup
from homeassistant.core import Context
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
    Unauthorized,
    UnknownUser,
)
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    label_registry as lr,
)
from tests.harness.bot import DOMAIN
from tests.trials import driven

DRIVE = {"direction": "forward", "duration": 10, "wait": False}


async def call(hass, action, context=None, **data):
    await hass.services.async_call(DOMAIN, action, data, blocking=True, context=context)
    await asyncio.sleep(0.5)


@pytest.fixture
async def robots(house):
    bots = (
        await house.add("miposaur", name="Rex"),
        await house.add("v2p2", name="Wobbly", connection="serial"),
        await house.add("learm", name="Arm"),
    )
    await asyncio.sleep(2)
    return bots


def moving(robots):
    return [bot.sim.name for bot in robots if driven(bot)]


@pytest.mark.parametrize("by", ["area_id", "label_id", "entity_id"])
async def test_a_broad_target_skips_robots_that_cannot(hass, robots, by):
    area = ar.async_get(hass).async_create("Den").id
    label = lr.async_get(hass).async_create("Toys").label_id
    for bot in robots:
        dr.async_get(hass).async_update_device(
            bot.device_id, area_id=area, labels={label}
        )
    target = {"area_id": area, "label_id": label, "entity_id": "all"}[by]

    await call(hass, "drive", **DRIVE, **{by: target})

    assert moving(robots) == ["Rex", "Wobbly"]


async def test_any_of_a_robots_entities_names_it_once(hass, robots):
    rex = robots[0]
    entities = [rex.entity_id("sensor", "battery"), rex.entity_id("button", "stop")]
    await call(
        hass, "play_sound", sound=69, entity_id=entities, device_id=rex.device_id
    )
    assert rex.sent().count(bytes.fromhex("064500")) == 1


async def test_a_named_robot_that_cannot_fails_the_whole_call(hass, robots):
    rex, _, arm = robots
    with pytest.raises(
        ServiceValidationError, match=r"Arm has no drive action.*move_servo"
    ):
        await call(hass, "drive", **DRIVE, device_id=[rex.device_id, arm.device_id])
    await asyncio.sleep(1)
    assert moving(robots) == []


async def test_a_value_that_one_robot_refuses_moves_none(hass, robots):
    _, wobbly, arm = robots
    with pytest.raises(
        ServiceValidationError, match="head_pan of Wobbly goes from -75° to 75°"
    ):
        await call(
            hass,
            "move_servo",
            servo=1,
            angle=120,
            device_id=[arm.device_id, wobbly.device_id],
        )
    await asyncio.sleep(0.5)
    assert moving(robots) == []


@pytest.mark.parametrize(
    ("target", "key"),
    [
        ({}, "no_target"),
        ({"device_id": "x"}, "not_a_robot"),
        ({"entity_id": "sun.sun"}, "not_a_robot"),
    ],
)
async def test_a_target_that_is_no_robot(hass, robots, target, key):
    with pytest.raises(ServiceValidationError) as raised:
        await call(hass, "drive", **DRIVE, **target)
    assert raised.value.translation_key == key


async def test_actions_outlast_their_robots(hass, robots):
    await hass.config_entries.async_unload(robots[0].entry.entry_id)
    with pytest.raises(ServiceValidationError, match="not a robot that is set up"):
        await robots[0].call("drive", **DRIVE)


async def test_one_robot_that_is_off_holds_up_no_other(hass, robots):
    rex, wobbly, _ = robots
    both = [rex.device_id, wobbly.device_id]
    rex.sim.power_off()
    await asyncio.sleep(1)
    with pytest.raises(HomeAssistantError, match="Rex is not connected"):
        await call(hass, "drive", **DRIVE, device_id=both)
    await asyncio.sleep(0.5)
    assert moving(robots) == ["Wobbly"]

    wobbly.sim.power_off()
    await asyncio.sleep(20)
    with pytest.raises(
        HomeAssistantError, match=r"(?=.*Rex)(?=.*Wobbly)Several robots"
    ):
        await call(hass, "drive", **DRIVE, device_id=both)


async def test_stop_without_a_target_stops_all_that_are_on(hass, house, robots):
    await house.add("mip", powered=False)
    await call(hass, "drive", **DRIVE, device_id=[bot.device_id for bot in robots[:2]])
    await robots[2].call("play_animation", animation=8, repeat=0, wait=False)

    await call(hass, "stop")

    assert (robots[2].sim.running_group, moving(robots[:2])) == (None, [])


async def test_stop_stops_before_it_finds_fault(hass, robots):
    await robots[1].call("drive", **DRIVE)
    with pytest.raises(ServiceValidationError):
        await call(hass, "stop", device_id=["gone", robots[1].device_id])
    assert moving(robots) == []


def guest(hass, policy):
    user = MockUser().add_to_hass(hass)
    user.perm_lookup = PermissionLookup(er.async_get(hass), dr.async_get(hass))
    user.mock_policy({"entities": policy})
    return Context(user_id=user.id)


async def test_a_user_moves_only_robots_that_are_wholly_theirs(hass, robots):
    rex, wobbly, _ = robots
    lamp = rex.entity_id("light", "chest")
    context = guest(
        hass, {"device_ids": {wobbly.device_id: True}, "entity_ids": {lamp: True}}
    )

    for target in (
        {"device_id": rex.device_id},
        {"entity_id": lamp},
        {"entity_id": "all"},
    ):
        with pytest.raises(Unauthorized):
            await call(hass, "drive", context, **DRIVE, **target)
    assert moving(robots) == []

    await call(hass, "drive", context, **DRIVE, device_id=wobbly.device_id)
    await call(hass, "drive", guest(hass, True), **DRIVE, device_id=rex.device_id)
    assert moving(robots) == ["Rex", "Wobbly"]

    await call(hass, "stop", guest(hass, {}))
    assert moving(robots) == []


async def test_an_unknown_user_moves_nothing(robots):
    with pytest.raises(UnknownUser):
        await robots[0].call("drive", context=Context(user_id="gone"), **DRIVE)


@pytest.mark.parametrize(
    ("model", "action", "fields"),
    [
        ("miposaur", "fall_over", {}),
        ("mip", "reset_odometer", {}),
        ("xarm", "release_servos", {}),
        ("hiwonder_open", "erase_animations", {}),
        ("alpha1", "read_angles", {}),
        ("alpha1", "write_offsets", {"offsets": {4: -3}}),
    ],
)
async def test_dangerous_actions_need_an_administrator_who_confirms(
    hass, house, hass_admin_user, model, action, fields
):
    assert ACTIONS[action].admin
    bot = await house.add(model)
    admin = Context(user_id=hass_admin_user.id)
    with pytest.raises(Unauthorized):
        await bot.call(action, context=guest(hass, True), confirm=True, **fields)
    for unconfirmed in ({}, {"confirm": False}):
        with pytest.raises(ServiceValidationError, match="confirm: true"):
            await bot.call(action, context=admin, **fields, **unconfirmed)
    await asyncio.sleep(3)
    assert not bot.sim.record.hazards

    await bot.call(action, context=admin, confirm=True, **fields)

    # At 9600 baud, a frame is still on its way as its write returns.
    await house.clock.until(lambda: bot.sim.record.hazards, 0.02)


async def test_a_broad_target_passes_over_robots_that_are_off_or_lack_it(hass, robots):
    rex, wobbly, _ = robots
    await call(hass, "play_sound", sound="roar", entity_id="all")
    assert bytes.fromhex("064500") in rex.sent()
    with pytest.raises(ServiceValidationError, match="has no sound moo"):
        await call(hass, "play_sound", sound="moo", entity_id="all")

    rex.sim.power_off()
    await asyncio.sleep(1)
    await call(hass, "drive", **DRIVE | {"direction": "Spin left"}, entity_id="all")
    assert wobbly.sim.moving
    with pytest.raises(HomeAssistantError, match="Rex is not connected"):
        await call(hass, "play_sound", sound="roar", entity_id="all")


async def test_a_disabled_device_is_stopped_and_let_go(hass, house):
    bot = await house.add("yahboom_arduino")
    registry = dr.async_get(hass)
    await bot.call("drive", **DRIVE)

    registry.async_update_device(bot.device_id, disabled_by=dr.DeviceEntryDisabler.USER)
    await house.clock.until(lambda: not bot.sim.moving, 0.11)
    # It is let go once a report, which comes each second, has proven the stop.
    await house.clock.until(lambda: bot.sim.host is None, 1.5)
    await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(10)
    with pytest.raises(HomeAssistantError, match="enable its device"):
        await bot.call("drive", **DRIVE)

    registry.async_update_device(bot.device_id, disabled_by=None)
    await asyncio.sleep(10)
    await bot.call("drive", **DRIVE)
    assert bot.sim.moving


@pytest.mark.parametrize("model", ["yahboom_arduino", "v2p2"])
@pytest.mark.parametrize("comes_back", [True, False])
async def test_stop_all_tells_of_a_robot_that_was_lost_in_motion(
    hass, house, model, comes_back
):
    car, toy = await house.add(model, name="Car"), await house.add("miposaur")
    await asyncio.sleep(2)
    await call(hass, "drive", **DRIVE, entity_id="all")
    house.scanner.out_of_range.add(car.address)
    car.sim.drop()
    await car.until_disconnected()

    with pytest.raises(
        HomeAssistantError, match="Car was moving when its link was lost"
    ):
        await call(hass, "stop")
    await asyncio.sleep(0.5)
    assert (car.sim.moving, toy.sim.moving) == (True, False)

    if comes_back:
        house.scanner.out_of_range.clear()
        await car.until_connected()
        assert not driven(car)
    car.sim.power_off()
    await asyncio.sleep(1 if comes_back else 300)
    await call(hass, "stop")
