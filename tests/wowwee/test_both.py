"""What both toys do alike, besides driving."""

import asyncio

import pytest

from custom_components.hobby_robots.robotkit.model import Advertisement
from custom_components.hobby_robots.robotkit.robots.wowwee import MODELS
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from simulator.robots import MODELS as SIMULATORS
from tests.setup.flows import by_hand, submit
from tests.trials import fails

from .steps import asked_for, choose, says, sent, watch_events

FFF0 = "0000fff0-0000-1000-8000-00805f9b34fb"
SIBLINGS = [("miposaur", "mip"), ("mip", "miposaur")]


@pytest.mark.parametrize(
    ("name", "key", "services", "models"),
    [
        ("Miposaur-17704", 2048, [], ["miposaur"]),
        ("Bubi", 1280, [FFF0], ["mip"]),
        ("Mip-14915", 14080, [], ["mip"]),
        ("Thermometer", 2048, [], []),
        ("Miposaur-17704", 2304, [FFF0], []),
        ("WowWee-MiP-1", 17408, [FFF0], []),
    ],
)
def test_who_is_recognised(name, key, services, models):
    seen = Advertisement(
        name=name, manufacturer_data={key: b""}, service_uuids=services
    )
    assert [model.key for model in MODELS if model.advertises(seen)] == models


@pytest.mark.parametrize(("model", "real"), SIBLINGS)
async def test_the_sibling_is_refused_at_set_up(hass, house, model, real):
    bot = await house.place(real)
    form = await by_hand(hass, "ble")
    form = await submit(hass, form, model=model, address=bot.address)

    assert form["errors"] == {"base": "wrong_model"}
    assert sent(bot) == ["79", "fe"]


@pytest.mark.parametrize(("model", "real"), SIBLINGS)
async def test_one_toy_never_gets_the_others_table(hass, house, toy, model, real):
    bot = await house.add(model, sim=SIMULATORS[real]("Rex"), wait=False)
    await asyncio.sleep(200)
    with pytest.raises(HomeAssistantError, match="another model"):
        await bot.call("play_sound", sound=1)
    await hass.config_entries.async_unload(bot.entry.entry_id)

    assert set(sent(bot)) == {"77", "79", "fe"}


async def test_a_toy_left_alone_is_only_asked(either):
    either.sim.drain_battery(4.5)
    await asyncio.sleep(300)

    assert set(sent(either)) <= {"79", "83", "82", "85", "81"}
    assert either.state("sensor", "voltage") == "4.51"
    assert either.state("sensor", "battery") == "21"


async def test_lost_replies_are_asked_for_again(either):
    for _ in range(2):
        either.sim.lose_next_reply()
    either.sim.interrupt_next_reply()
    (stored,) = (await either.call("read_user_byte", address=0x21)).values()
    assert stored == {"address": 0x21, "value": 0}


async def test_a_link_that_answers_nothing_is_made_anew(either):
    either.sim.silent_after_quick_reconnect = True
    either.sim.drop()
    await either.until_disconnected()
    assert await either.until_connected() < 10


@pytest.mark.parametrize(
    ("model", "action", "data", "words"),
    [
        ("miposaur", "drive", {"direction": "forward", "speed": 500}, "100, not 500"),
        ("miposaur", "drive_timed", {"direction": "forward", "duration": 2}, "1.785"),
        ("miposaur", "drive_timed", {"direction": "left"}, "left"),
        ("miposaur", "turn", {"angle": 1280}, "1275, not 1280"),
        ("miposaur", "play_sound", {"sound": 94}, "no sound 94"),
        ("miposaur", "play_sound", {"sound": "mip_1"}, "no sound mip_1"),
        ("miposaur", "play_sound", {"sound": [1] * 9}, "at most 8"),
        ("miposaur", "play_animation", {"animation": 256}, "0-255"),
        ("miposaur", "send_ir_code", {"code": 256, "bits": 8}, "255, not 256"),
        ("miposaur", "write_user_byte", {"address": 48, "value": 1}, "47, not 48"),
        ("miposaur", "write_user_byte", {"address": 31, "value": 1}, "47, not 31"),
        ("miposaur", "fall_over", {}, "confirm"),
        ("miposaur", "fall_over", {"direction": "backward", "confirm": True}, "back"),
        ("miposaur", "reset_odometer", {"confirm": True}, "no reset_odometer"),
        ("mip", "play_sound", {"sound": 107}, "no sound 107"),
        ("mip", "play_animation", {"animation": 4}, "no play_animation"),
        ("mip", "blink_eyes", {}, "no blink_eyes"),
        ("mip", "reset_odometer", {}, "confirm"),
    ],
)
async def test_bad_input_sends_nothing(toy, model, action, data, words):
    bot = await toy(model)
    with pytest.raises(ServiceValidationError, match=words):
        await bot.call(action, **data)
    assert not bot.sent()


@pytest.mark.parametrize(
    ("model", "data", "frame", "heard"),
    [
        ("miposaur", {"sound": "Roar"}, "064500", [69]),
        ("miposaur", {"sound": ["aww_2", 3], "pause": 0.3}, "065d0a030a", [93, 3]),
        (
            "miposaur",
            {"sound": 8, "repeat": 3},
            "060800" + "0200" * 7 + "02",
            [8, 8, 8],
        ),
        ("mip", {"sound": "freestyle_tracking_2"}, "066a00", [106]),
        ("mip", {"sound": 11, "repeat": 2}, "060b00" + "6900" * 7 + "01", [11, 11]),
    ],
)
async def test_sounds(toy, model, data, frame, heard):
    bot = await toy(model)
    await bot.call("play_sound", **data)
    assert sent(bot) == [frame]
    assert list(bot.sim.sounds) == heard


@pytest.mark.usefixtures("all_entities")
async def test_every_sound_has_a_button(either):
    ids = either.sim.sound_ids
    assert len([key for key in either.keys("button") if "sound" in key]) == len(ids)
    for number in ids:
        await either.use("button", f"sound_{number}", "press")
    assert list(either.sim.sounds) == [n for n in ids if n != either.sim.mute_sound]


async def test_stop_hushes_a_long_sound_but_a_drive_does_not(either):
    await either.call("play_sound", sound=1, repeat=200)
    await either.call("turn", angle=90)
    either.clear()

    for _ in range(2):
        await either.use("button", "stop", "press")
        await asyncio.sleep(1)

    mute = f"06{either.sim.mute_sound:02x}00"
    assert sent(either) == ["77", mute, "77", "77", "77"]


async def test_sleep_that_cannot_have_been_heard_fails(either):
    either.sim.after(0.01, either.sim.path.black_out)
    with fails("no_answer"):
        await either.use("button", "sleep", "press")
    assert either.sim.powered


async def test_volume(either):
    assert either.state("number", "volume") == "4"
    await either.use("number", "volume", "set_value", value=7)
    asked_for(either, "stores volume 7")
    assert either.state("number", "volume") == "7"


async def test_the_chest_keeps_its_colour_through_polls(either):
    assert either.attributes("light", "chest")["rgb_color"] == (0, 255, 0)
    await either.use("light", "chest", "turn_on", rgb_color=[9, 0, 255])
    await asyncio.sleep(35)
    assert either.sim.lamp in [(9, 0, 255), (9, 0, 252)]
    assert either.attributes("light", "chest")["rgb_color"] == (9, 0, 255)

    await either.use("light", "chest", "turn_on", effect="blink_fast")
    await asyncio.sleep(35)
    assert either.sim.flash_ms == (140, 140)
    assert either.attributes("light", "chest")["effect"] == "blink_fast"

    await either.use("light", "chest", "turn_off")
    assert (either.sim.lamp, either.sim.flash_ms) == ((0, 0, 0), None)
    assert either.state("light", "chest") == "off"


@pytest.mark.parametrize("end", ["time", "release"])
async def test_a_flash_gives_the_colour_back(either, end):
    await asyncio.sleep(25)
    await either.use("light", "chest", "turn_on", rgb_color=[255, 0, 0], flash="long")
    await asyncio.sleep(8)
    assert (either.sim.lamp, either.sim.flash_ms) == ((255, 0, 0), (140, 140))

    if end == "time":
        await asyncio.sleep(3)
    else:
        await either.use("switch", "connection", "turn_off")
        assert sent(either)[-1] == "fe"
        assert not either.sim.app_mode

    assert (either.sim.lamp, either.sim.flash_ms) == ((0, 255, 0), None)


async def test_a_slow_reply_does_not_undo_a_newer_colour(rex, clock):
    rex.sim.reply_delay = 0.4
    await clock.until(lambda: "83" in sent(rex))
    await rex.use("light", "chest", "turn_on", rgb_color=[255, 0, 0])
    await asyncio.sleep(1)
    assert rex.attributes("light", "chest")["rgb_color"] == rex.sim.lamp == (255, 0, 0)


async def test_a_dragged_colour_sends_no_backlog(rex):
    await asyncio.gather(
        *(
            rex.use("light", "chest", "turn_on", rgb_color=[red, 255, 0])
            for red in range(100)
        )
    )
    assert sent(rex) == ["8400ff0001", "8463ff0001"]


async def test_infrared_and_shaking(either):
    events = watch_events(either)
    await choose(either, "sensing", "gesture")
    await either.call("detect_robots", own_id=7)
    await either.call("send_ir_code", code=0xDEADBEEF, power=120)
    either.sim.meet_robot(9)
    either.sim.ir_code(0xCAFEF00D, 4)
    either.sim.shake()
    await says(either, "0AEE")

    assert either.state("select", "sensing") == either.sim.sensing == "off"
    assert list(either.sim.ir_sent) == [(0xDEADBEEF, 32, 120)]
    assert events() == [
        ("other_robot", "seen", {"robot_id": 9}),
        ("ir_code", "received", {"byte_count": 4, "code": 0xCAFEF00D}),
        ("shake", "shaken", {}),
        ("gesture", "unknown", {"code": 0xEE}),
    ]


async def test_user_bytes_and_the_clap_gap(either):
    await either.call("write_user_byte", address=0x2F, value=200)
    asked_for(either, "stores 200")
    await either.call("set_clap_gap", gap=1000)

    (stored,) = (await either.call("read_user_byte", address=0x2F)).values()
    assert stored == {"address": 0x2F, "value": 200}
    assert either.sim.clap_gap == 1000


async def test_sleep_stops_it_first(either):
    await either.call("drive", direction="forward", duration=9, wait=False)
    await either.use("button", "sleep", "press")

    asked_for(either, "goes to sleep")
    assert sent(either)[-2:] == ["77", "fa"]
    await either.until_disconnected()
    either.sim.power_on()
    assert await either.until_connected() < 2


async def test_a_link_lost_before_the_sleep_command_is_an_error(rex):
    rex.sim.after(0.01, rex.sim.drop)
    with pytest.raises(HomeAssistantError, match="connection was lost"):
        await rex.use("button", "sleep", "press")
    assert rex.sim.powered
