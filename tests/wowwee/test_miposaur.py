"""What only a MiPosaur does."""

import asyncio

import pytest

from .steps import choose, says, sent, watch_events


async def test_an_animation_is_awaited_and_sensing_comes_back(rex, clock):
    events, start = watch_events(rex), clock.now
    await rex.call("play_animation", animation=7, repeat=2)

    assert clock.now - start == pytest.approx(4, abs=0.1)
    assert sent(rex) == ["760700", "760700", "0c00"]
    assert rex.sim.sensing == rex.state("select", "sensing") == "automatic"
    assert events() == [("animation", "finished", {"animation": "7"})] * 2


async def test_sensing_comes_back_when_the_animation_made_the_link(toy):
    rex = await toy("miposaur", options={"connection_mode": "on_demand"})
    await rex.until_disconnected()
    await rex.call("play_animation", animation=7)
    assert rex.sim.sensing == "automatic"


async def test_sensing_that_was_off_stays_off(rex):
    await choose(rex, "sensing", "off")
    await rex.call("play_animation", animation=7)
    assert sent(rex) == ["0c01", "760700"]


async def test_an_endless_animation_is_never_queued_ahead(toy):
    rex = await toy("miposaur", options={"motion_limit": 0.15})
    await rex.call("play_animation", animation=7, repeat=0)

    assert sent(rex) == ["760700"] * 5 + ["77", "0c00"]
    assert not rex.sim.moving
    assert rex.sim.animation is None


async def test_an_unanswered_animation_is_given_up(rex, clock):
    rex.sim.animation_ids = range(10)
    rex.sim.after(1, lambda: rex.sim.send(b"7603"))
    start = clock.now
    await rex.call("play_animation", animation=200, repeat=5)

    assert clock.now - start == pytest.approx(30, abs=0.2)
    assert [data for data in sent(rex) if data[:2] in ("76", "77")] == ["76c800", "77"]


async def test_animations_by_number_entity_and_by_name(toy):
    rex = await toy("miposaur", options={"animations": {"12": "Tail wag"}})
    await rex.use("switch", "animation_sound", "turn_off")
    await rex.use("number", "animation_number", "set_value", value=255)
    assert not rex.sent()

    await rex.use("button", "play_animation", "press")
    assert rex.sim.animation == 255
    await rex.use("button", "animation_0c", "press")
    assert rex.sim.animation == 12
    await asyncio.sleep(1)
    assert rex.state("sensor", "playing") == "Tail wag"
    await rex.call("play_animation", animation="tail_wag")

    assert [d for d in sent(rex) if d[:2] == "76"] == ["76ff01", "760c01", "760c01"]


async def test_moods(rex):
    for mood in ("annoyed", "excited", "curious"):
        await choose(rex, "mood", mood)
        await asyncio.sleep(31)
        assert rex.sim.mood == rex.state("select", "mood") == mood


@pytest.mark.parametrize(("seconds", "ms"), [(0, 10), (1.5, 1500), (60, 2550)])
async def test_the_chest_fades(rex, seconds, ms):
    await rex.use("light", "chest", "turn_on", brightness=128, transition=seconds)
    assert (rex.sim.lamp, rex.sim.fade_ms) == ((0, 128, 0), ms)


async def test_gestures(rex):
    events = watch_events(rex)
    for sensing, codes in (("gesture", range(1, 10)), ("radar", range(10, 14))):
        await choose(rex, "sensing", sensing)
        for code in codes:
            rex.sim.gesture(code)
            await asyncio.sleep(1)

    assert " ".join(name for _, name, _ in events()) == (
        "swipe_left_to_right swipe_right_to_left circle_left_right_back "
        "circle_right_left_back hold_front_and_back approach_front approach_back "
        "pulled pushed seated_back seated_left seated_right seated_centre"
    )


async def test_the_ball(rex):
    events = watch_events(rex)
    rex.sim.ball(3, shaken=2, beam_off=True, obstacle=1)
    rex.sim.ball_dance()
    rex.sim.clap(3)
    await asyncio.sleep(1)

    assert rex.state("sensor", "ball_mode") == "teddy_bear"
    assert events() == [
        ("ball", "shaken", {"while": "sitting"}),
        ("ball", "beam_off", {}),
        ("ball", "object_left", {}),
        ("ball", "dance", {}),
        ("clap", "clapped", {"count": 3}),
    ]


@pytest.mark.parametrize(
    ("code", "posture", "fallen"),
    [
        (0, "stuck_face_down", "on"),
        (7, "picked_up", "off"),
        (9, "sleeping", "off"),
        (5, "unknown", "unknown"),
    ],
)
async def test_postures(rex, code, posture, fallen):
    await says(rex, f"79FF{code:02X}0909")
    assert rex.state("sensor", "posture") == posture
    assert rex.state("binary_sensor", "fallen") == fallen
    assert rex.state("sensor", "battery") == "100"
    assert rex.state("select", "mood") == "unknown"


async def test_settings_are_read_with_or_without_the_bootloader(rex):
    await rex.call("blink_eyes", on_time=2.04, off_time=0.008, count=255)
    expected = {
        "detection": {"own_id": 0, "power": 0},
        "eyes": {"on_ms": 2040, "off_ms": 8, "count": 255},
        "bootloader": {"date": "2015-03-27", "build": 1},
    }
    assert await rex.call("read_settings") == {rex.device_id: expected}

    rex.sim.commands[0x34].handler = lambda: None
    expected["bootloader"] = None
    assert await rex.call("read_settings") == {rex.device_id: expected}
