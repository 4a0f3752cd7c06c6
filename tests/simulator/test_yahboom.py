"""The simulated Yahboom firmwares against the vectors and the reference."""

from asyncio import sleep

import pytest

from simulator.robots.yahboom import (
    YahboomArduino,
    YahboomPi,
    YahboomPiPython,
    YahboomTank,
)
from tests.simulator.wire import vectors

VECTORS = vectors("yahboom_4wd")
CARS = {
    "arduino": YahboomArduino,
    "pi_c": YahboomPi,
    "pi_tank": YahboomTank,
    "pi_py": YahboomPiPython,
}
NAMES = {"rgb": "lamp", "rgb_percent": "lamp_percent", "servo_deg": "front_servo_deg"}
STOP, FORWARD, BACK = (f"${move},0,0,0,0,0,0,0,0#" for move in "012")
LAMP_OFF, MANUAL = "$4WD,CLR000,CLG000,CLB000#", "$4WD,MODE10#"
CUT_COLOUR = "$4WD,CLR255,CLG000,C"
ARM = "$4WD,ServoJ110,J220,J330,J440,J550,J6180#"


@pytest.fixture
def start(plug):
    return lambda kind, port="serial", **options: plug(kind("Car", **options), port)


@pytest.mark.parametrize("variant", CARS)
async def test_effects(start, variant):
    for vector in VECTORS["to_robot"]:
        car, wire = start(CARS[variant])
        await wire.send(*vector.get("sent_before", ()), vector["text"], wait=10)
        for key, value in vector["effect"][variant].items():
            expected = tuple(value) if isinstance(value, list) else value
            assert getattr(car, NAMES.get(key, key)) == expected, vector["what"]
        if "DO NOT SEND" not in vector["what"]:
            assert not car.record.hazards
            assert not car.record.violations
        car.power_off()


@pytest.mark.parametrize("vector", VECTORS["from_robot"][:7], ids=lambda v: v["what"])
async def test_reports(start, vector):
    car, wire = start(CARS[vector["variant"]])
    means = vector["means"]
    if "other_fields" in means:
        await wire.send("$4WD,MODE21#" if "line" in means else "$4WD,MODE61#", wait=4)
    for key in ("distance_cm", "grey", "line", "obstacle", "light", "pv"):
        if key in means:
            setattr(car, "battery_v" if key == "pv" else key, means[key])
    await sleep(0.1)
    assert vector["text"].encode() * 2 in await wire.listen(17)


async def test_python_greets(start):
    car, wire = start(YahboomPiPython)
    car.power_off()
    car.power_on()
    assert wire.heard == b"serial is on!"


@pytest.mark.parametrize(
    ("kind", "frame"),
    [
        (YahboomArduino, "$0,0,0,0,0,0,0,1,0#"),
        (YahboomArduino, "$4WD,MODE11#"),
        (YahboomArduino, "$4WD,MODE31#"),
        (YahboomPi, "$4WD,MODE41#"),
        (YahboomPi, "$0,0,0,0,6,0,0,0,0#"),
        (YahboomTank, "$4WD,MODE21#"),
    ],
)
async def test_silences(start, kind, frame):
    _, wire = start(kind)
    await wire.send(frame, wait=4)
    assert await wire.listen(30) == b""


@pytest.mark.parametrize(("kind", "wheels"), [(YahboomArduino, 1), (YahboomPi, -1)])
async def test_one_frame_survives_a_busy_period(start, kind, wheels):
    car, wire = start(kind)
    await wire.send("$4WD,PTZ0#", FORWARD, BACK)
    assert not car.moving
    await sleep(1)
    assert car.wheels == (wheels, wheels)
    assert len(car.record.violations) == 1


@pytest.mark.parametrize("kind", CARS.values())
@pytest.mark.parametrize("frame", [FORWARD, ARM, *(f"$4WD,MODE{m}1#" for m in "1234")])
@pytest.mark.parametrize("phase", [4, 5.9, 7.7])
async def test_full_stop(start, kind, frame, phase):
    car, wire = start(kind)
    await wire.send(FORWARD, frame, wait=phase)
    for text, wait in ((LAMP_OFF, 0.25), (STOP, 0.15), (MANUAL, 6), (STOP, 0.1)):
        await wire.send(text, wait=wait)
    # Stop and MODE10 that waited together read as "mode 0 on", which blocks 2.3 s.
    await sleep(max(car.busy_until - car.now, 0) + 0.01)
    assert (car.moving, car.mode) == (False, "manual")
    assert frame == ARM or not car.record.violations


async def test_arduino_jams(start):
    car, wire = start(YahboomArduino)
    await wire.send(FORWARD, CUT_COLOUR, STOP)
    assert (car.wheels, car.jammed) == ((1, 1), True)
    await wire.send(MANUAL, wait=4)
    assert car.mode == "light_seek"
    assert len(car.record.hazards) == 2


async def test_arduino_loses_a_stop_ahead_of_manual(start):
    car, wire = start(YahboomArduino)
    await wire.send(FORWARD, "$4WD,PTZ0#", STOP, MANUAL)
    await sleep(5)
    assert (car.wheels, car.mode) == ((1, 1), "manual")
    await wire.send("#")
    assert not car.moving


async def test_arduino_speed_alternates_at_the_bottom(start):
    car, wire = start(YahboomArduino)
    for speed in (100, 50, 100, 50):
        await wire.send("$0,0,0,2,0,0,0,0,0#")
        assert car.speed == speed


@pytest.mark.parametrize(
    ("kind", "frame"),
    [
        (YahboomPiPython, "$0,0#"),
        (YahboomPiPython, "$4WD,CLR258,CLG000,CLB000#"),
        (YahboomPiPython, CUT_COLOUR + LAMP_OFF),
        (YahboomPi, "$4WD,PTZ00090#"),
    ],
)
async def test_crash_leaves_the_wheels_turning(start, kind, frame):
    car, wire = start(kind)
    await wire.send(FORWARD, frame, STOP)
    assert (car.crashed, car.wheels, len(car.record.hazards)) == (True, (1, 1), 1)
    car.power_off()
    car.power_on()
    await wire.send(BACK)
    assert car.wheels == (-1, -1)


@pytest.mark.parametrize(
    ("kind", "rolls"), [(YahboomArduino, False), (YahboomPi, True)]
)
async def test_no_echo_hangs_avoidance(start, kind, rolls):
    car, wire = start(kind)
    await wire.send("$4WD,MODE31#", wait=4)
    car.distance_cm = None
    await sleep(0.1)
    await wire.send(MANUAL, wait=0)
    await sleep(60)
    assert (car.mode, car.moving) == ("avoid", rolls)
    car.distance_cm = 50
    await sleep(0.1)
    assert (car.mode, car.moving) == ("manual", False)


async def test_camera_and_centre(start):
    car, wire = start(YahboomPi)
    await wire.send(*(f"$0,0,0,0,{n},0,0,0,0#" for n in "358"), wait=1)
    assert (car.camera, car.camera_tilt_deg) == ("idle", 90)
    await wire.send("$0,0,0,0,4,0,0,0,0#", wait=0.2)
    assert car.camera_tilt_deg == pytest.approx(130, abs=1)
    await wire.send("$4WD,PTZ0#", "$0,0,0,0,0,0,0,0,1#", wait=2)
    assert (car.camera_tilt_deg, car.front_servo_deg) == (35, 180)


async def test_arm_and_gyro(start):
    car, wire = start(YahboomArduino, arm=True, gyro=True)
    car.gyro = (1, -2, 3, 4, 5, 6)
    assert (await wire.send(ARM, wait=1.5)).endswith(
        b"$4WD,J110,J220,J330,J440,J550,J6180#"
        b"$4WD,MPUgx1,MPUgy-2,MPUgz3,MPUax4,MPUay5,MPUaz6#"
    )
    assert not car.jammed


async def test_long_ble_write_is_cut_and_a_lost_link_stops_nothing(start):
    car, wire = start(YahboomArduino, "ble")
    await wire.send(FORWARD, LAMP_OFF)
    car.drop()
    await sleep(60)
    assert (car.jammed, car.wheels, len(car.record.violations)) == (True, (1, 1), 1)
    assert car.pose[0] > 1000
