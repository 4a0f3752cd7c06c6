"""Every wire example. One of a kind that has no case here fails its test."""

import asyncio
import json
from pathlib import Path

import pytest

from custom_components.hobby_robots.robotkit.robots.hiwonder import protocol

from .steps import frames, take

VECTORS = json.loads(
    (Path(__file__).parents[1] / "vectors/hiwonder_lsc.json").read_text()
)
MODELS = {
    "lsc_pwm": "lsc",
    "lsc_bus": "bus_controller",
    "open": "hiwonder_open",
    "ai": "learm_ai",
}
# Vectors that no action here produces, with the reason and what checks them instead.
ELSEWHERE = {
    # `repeat` ends at 255, which every board can count.
    "55 55 05 06 64 2c 01": lambda: protocol.run(100, 300),
    # The link adds the report id; test_hid.py sees the whole report.
    "00 55 55 02 0f": lambda: b"\0" + protocol.frame(protocol.Cmd.BATTERY),
}


def cases():
    for vector in VECTORS["to_robot"]:
        args = vector["args"]
        for family in args.get("family", ", ".join(MODELS)).split(", "):
            # An endless run is sent to a LeArm AI as 255 passes: it plays 0 once.
            if vector["hex"] not in ELSEWHERE and (family, args.get("times")) != (
                "ai",
                0,
            ):
                yield pytest.param(MODELS[family], vector, id=f"{family}-{args}"[:70])


def pose(args):
    return {
        "positions": {servo["id"]: servo["position"] for servo in args["servos"]},
        "duration": args["time_ms"] / 1000,
    }


async def ask_for(bot, args):
    match args["command"]:
        case "move":
            await bot.call("move_servos", **pose(args))
        case "run":
            await bot.call(
                "play_animation",
                animation=args["group"],
                repeat=args["times"],
                wait=False,
            )
        case "stop":
            await bot.call("stop")
        case "speed":
            one = {} if args["group"] == 255 else {"animation": args["group"]}
            await bot.call("set_animation_speed", speed=args["percent"], **one)
        case "battery":
            await asyncio.sleep(6)
        case "unload":
            await bot.call("release_servos", servos=args["ids"], confirm=True)
        case "read_positions" | "ai_read_positions":
            await bot.call("read_positions")
        case "erase_all":
            await bot.call("erase_animations", confirm=True)
        case "download":
            group = [
                pose(each["args"])
                for each in VECTORS["to_robot"]
                if "frame_index" in each["args"]
                and each["args"]["group"] == args["group"]
            ]
            await bot.call("save_routine", name="Wave", frames=group)
            await bot.call(
                "store_routine", routine="Wave", group=args["group"], confirm=True
            )
        case "identify":
            bot.sim.drop()
            await asyncio.sleep(3)
        case "ai_home":
            await bot.use("button", "rest_pose", "press")
        case "ai_read_offsets":
            await bot.call("read_offsets")


@pytest.mark.parametrize(("model", "vector"), list(cases()))
async def test_to_robot(board, model, vector):
    args = vector["args"]
    # Over Bluetooth a LeArm AI gets a long move as two, which test_joints.py checks.
    split = (
        model == "learm_ai" and args["command"] == "move" and len(args["servos"]) > 4
    )
    bot = await board(model, "serial" if split else "ble")

    await ask_for(bot, args)

    assert bytes.fromhex(vector["hex"]) in frames(bot)
    for chunk in () if split else vector.get("ble_chunks", ()):
        assert bytes.fromhex(chunk) in bot.sent()
    hazardous = args["command"] in ("unload", "erase_all", "download")
    assert len(take(bot.sim.record.hazards)) == hazardous


@pytest.mark.parametrize("wire", ELSEWHERE)
def test_to_robot_by_the_encoder(wire):
    assert wire in [vector["hex"] for vector in VECTORS["to_robot"]]
    assert ELSEWHERE[wire]().hex(" ") == wire


def report(means):
    values = {key: value for key, value in means.items() if key != "report"}
    if "servos" in values:
        values["servos"] = {each["id"]: each["position"] for each in means["servos"]}
    if "offsets" in values:
        values["offsets"] = {int(at): by for at, by in means["offsets"].items()}
    return {
        "battery": protocol.Battery,
        "group_started": protocol.GroupStarted,
        "group_stopped": protocol.GroupStopped,
        "group_complete": protocol.GroupFinished,
        "erase_ack": protocol.Erased,
        "download_ack": protocol.Downloaded,
        "positions": protocol.Positions,
        "identity": protocol.Identity,
        "offsets": protocol.Offsets,
    }[means["report"]](**values)


@pytest.mark.parametrize("vector", VECTORS["from_robot"], ids=lambda v: v["what"])
def test_from_robot(vector):
    expected = map(report, vector["means"].get("frames", [vector["means"]]))
    assert protocol.Decoder().feed(bytes.fromhex(vector["hex"])) == list(expected)


@pytest.mark.parametrize(
    ("wire", "sensor", "state", "event"),
    [
        ("55 55 04 0f 5c 2b", "voltage", "11.1", None),
        ("55 55 05 06 08 01 00", "playing", "8", None),
        ("55 55 05 06 08 01 00 55 55 02 07", "playing", "idle", None),
        ("55 55 05 06 08 01 00 55 55 05 08 08 01 00", "playing", "idle", "8"),
        ("55 55 05 08 02 01 00 55 55 04 0f f4 1c", "voltage", "7.41", "2"),
    ],
)
async def test_unasked_reports_are_shown_and_never_echoed(
    board, wire, sensor, state, event
):
    bot = await board("learm")
    bot.sim.send(bytes.fromhex(wire))
    await asyncio.sleep(1)

    assert bot.state("sensor", sensor) == state
    assert bot.attributes("event", "animation").get("animation") == event
    assert not bot.sent()
