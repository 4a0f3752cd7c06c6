"""When the simulated Yahboom programs listen, and what becomes of input meanwhile."""

from asyncio import sleep

import pytest

from simulator.robots.yahboom import (
    YahboomArduino,
    YahboomPi,
    YahboomPiPython,
    YahboomTank,
)
from simulator.robots.yahboom.main_loop import BYTE_S_AT_9600
from tests.simulator.wire import Wire

STOP, FORWARD, BACK = (f"${move},0,0,0,0,0,0,0,0#" for move in "012")
RED, HORN = "$4WD,CLR255,CLG000,CLB000#", "$1,0,1,0,0,0,0,0,0#"
MANUAL, AVOID, SWEEP = (f"$4WD,MODE{digits}#" for digits in ("10", "31", "41"))
WITH_MODES = (YahboomArduino, YahboomPi, YahboomTank)


@pytest.fixture
def start(plug):
    def start(kind, port="serial", **attributes):
        car = kind("Car")
        for name, value in attributes.items():
            setattr(car, name, value)
        return plug(car, port)

    return start


def faults(car):
    return [*car.record.violations, *car.record.hazards]


async def last_turned_at(car, seconds):
    """Watch the wheels for so long, and tell when they last turned."""
    last = None
    for tick in range(round(seconds * 100)):
        if car.wheels != (0, 0):
            last = tick / 100
        await sleep(0.01)
    return last


@pytest.mark.parametrize(
    ("kind", "distance_cm", "spell_s"),
    [
        (YahboomArduino, 120, 0.007),
        (YahboomArduino, 655, 0.038),
        (YahboomArduino, None, 1.0),
        (YahboomPi, 400, 0.023),
        (YahboomPi, 655, 0.03),
        (YahboomTank, None, 0.06),
        (YahboomPiPython, 10, 0.103),
        (YahboomPiPython, 400, 0.216),
    ],
)
async def test_a_report_is_printed_as_its_deaf_spell_ends(
    start, kind, distance_cm, spell_s
):
    car, wire = start(kind, distance_cm=distance_cm)
    await sleep(car.report_period_s + 0.001)
    assert await wire.send(FORWARD, wait=spell_s - 0.002) == b""
    assert not car.moving
    assert (await wire.listen(0.002)).startswith(b"$4WD,CSB")
    assert car.moving
    assert await wire.listen(car.report_period_s + spell_s - 0.003) == b""
    assert await wire.listen(0.004)


async def test_time_spent_busy_puts_the_report_off(start):
    _, wire = start(YahboomArduino)
    await sleep(0.5)
    assert await wire.send(MANUAL, wait=1.49) == b""
    assert await wire.listen(0.03)


@pytest.mark.parametrize(
    ("kind", "distance_cm", "frames"),
    [
        (YahboomArduino, None, (FORWARD, STOP)),
        (YahboomArduino, None, (STOP, RED)),
        (YahboomArduino, None, (STOP, MANUAL)),
        (YahboomArduino, None, (FORWARD, FORWARD, FORWARD, FORWARD, STOP)),
        (YahboomPi, None, (STOP, RED)),
        (YahboomPiPython, 120, (STOP, RED)),
    ],
)
async def test_a_report_loses_a_stop_through_no_fault_of_the_host(
    start, kind, distance_cm, frames
):
    car, wire = start(kind, distance_cm=distance_cm)
    await wire.send(FORWARD)
    car.report_in(0)
    await sleep(0.001)
    await wire.send(*frames, wait=0.025)
    await sleep(60)
    assert (car.wheels, faults(car)) == ((1, 1), [])


async def test_a_frame_that_a_report_delays_excuses_those_behind_it(start):
    car, wire = start(YahboomArduino, distance_cm=None)
    await sleep(1.1)
    await wire.send("$4WD,PTZ0#", wait=1)
    await wire.send(FORWARD, STOP, wait=0.1)
    await sleep(0.5)
    assert (car.wheels, faults(car)) == ((1, 1), [])
    await wire.send("$4WD,PTZ0#", FORWARD, STOP, wait=0.25)
    assert len(faults(car)) == 1


async def test_a_mode_from_the_wrong_digits_is_a_hazard_even_in_a_report(start):
    car, wire = start(YahboomArduino, distance_cm=None)
    await sleep(1.1)
    await wire.send(RED, MANUAL)
    await sleep(5)
    assert (car.mode, len(car.record.hazards)) == ("light_seek", 1)


@pytest.mark.parametrize("kind", WITH_MODES)
async def test_stops_may_pile_up(start, kind):
    car, wire = start(kind)
    await wire.send(HORN, *[STOP] * 5)
    await sleep(1)
    assert (car.moving, faults(car)) == (False, [])


@pytest.mark.parametrize(("away_s", "deaf_s"), [(600.5, 0), (601.25, 0.75)])
async def test_reports_go_on_with_no_host(start, away_s, deaf_s):
    car, _ = start(YahboomArduino, distance_cm=None)
    car.detach()
    await sleep(away_s)
    await Wire(car).send(FORWARD, wait=0)
    if deaf_s:
        await sleep(deaf_s - 0.01)
        assert not car.moving
        await sleep(0.02)
    assert car.moving


@pytest.mark.parametrize("distance_cm", [None, 500])
async def test_python_hangs_at_a_report_that_nobody_hears(start, distance_cm):
    car, wire = start(YahboomPiPython)
    await wire.send(FORWARD)
    car.detach()
    await sleep(60)
    car.distance_cm = distance_cm
    await sleep(5)
    assert car.awaiting_echo
    await Wire(car).send(STOP, wait=60)
    assert car.moving
    car.distance_cm = 50
    await sleep(0.12)
    assert not car.moving


async def test_a_stuck_sensor_outlasts_a_reset_but_not_the_power(start):
    car, wire = start(YahboomArduino, resets_when_opened=True, echo_stuck=True)
    car.distance_cm = 40
    assert b"CSB0.00," in await wire.listen(4)
    car.power_off()
    car.power_on()
    assert b"CSB40.00," in await wire.listen(2)


@pytest.mark.parametrize(
    ("kind", "reading"), [(YahboomArduino, b"CSB655.00,"), (YahboomPi, b"CSB0,")]
)
async def test_avoidance_takes_a_far_reading_as_no_echo(start, kind, reading):
    car, wire = start(kind, distance_cm=655)
    assert reading in await wire.listen(9)
    await wire.send(AVOID, MANUAL, wait=30)
    assert (car.mode, car.awaiting_echo, len(faults(car))) == ("avoid", True, 1)


@pytest.mark.parametrize(
    ("kind", "distance_cm", "until_s"),
    [
        (YahboomArduino, 15, 6.9),
        (YahboomArduino, 5, 7.17),
        (YahboomPi, 15, 6.7),
        (YahboomTank, 15, 6.95),
        (YahboomTank, 22, 6.6),
    ],
)
async def test_avoidance_makes_a_whole_step_though_manual_waits(
    start, kind, distance_cm, until_s
):
    car, wire = start(kind, distance_cm=distance_cm)
    await wire.send(AVOID, wait=0.5)
    await wire.send(MANUAL, wait=0)
    assert 0.5 + await last_turned_at(car, 9) == pytest.approx(until_s, abs=0.03)
    assert until_s - 2.9 < car.avoid_step_s
    assert (car.mode, car.moving, any(car.lamp)) == ("manual", False, True)


@pytest.mark.parametrize("kind", WITH_MODES)
@pytest.mark.parametrize(("frame", "step_s"), [(AVOID, 0.09), (SWEEP, 0.76)])
async def test_a_mode_ends_within_a_step_and_leaves_the_lamp_lit(
    start, kind, frame, step_s
):
    car, wire = start(kind)
    await wire.send(frame, wait=5)
    assert car.moving
    await wire.send(MANUAL, wait=step_s)
    assert (car.mode, car.moving, any(car.lamp)) == ("manual", False, True)


@pytest.mark.parametrize(
    ("kind", "lamp_s", "wheels_s", "deaf_s"),
    [
        (YahboomArduino, 0.938, 1.573, 1.573),
        (YahboomPi, 0.303, 0.303, 0.733),
        (YahboomPiPython, 0.101, 1.121, 1.121),
    ],
)
async def test_order_within_a_frame(start, kind, lamp_s, wheels_s, deaf_s):
    car, wire = start(kind)
    await wire.send("$1,0,1,0,1,0,2,1,1#", wait=0)
    seen = {}
    for tick in range(1600):
        for name, done in enumerate((any(car.lamp), car.moving, not car.busy)):
            if done:
                seen.setdefault(name, tick / 1000)
        await sleep(0.001)
    assert seen == pytest.approx({0: lamp_s, 1: wheels_s, 2: deaf_s}, abs=0.002)
    assert car.front_servo_deg == (180 if kind is YahboomPi else 90)


@pytest.mark.parametrize(("ptz", "degrees"), [(90, 90), (92, 72), (73, 90), (0, 180)])
async def test_python_servo_moves_in_steps(start, ptz, degrees):
    car, wire = start(YahboomPiPython)
    await wire.send(f"$4WD,PTZ{ptz}#")
    assert car.front_servo_deg == degrees


@pytest.mark.parametrize("kind", [YahboomPi, YahboomPiPython])
async def test_a_booting_pi_loses_frames(start, kind):
    car, wire = start(kind, "ble", boot_s=30)
    assert await wire.send("$1,0,0,2,0,0,0,0,0#", wait=29.9) == b""
    assert b"CSB" not in await wire.listen(car.report_period_s)
    assert b"CSB" in await wire.listen(1)
    assert (car.moving, car.speed, faults(car)) == (False, car.start_speed, [])


async def test_an_uno_is_reset_as_its_port_opens(start):
    car, wire = start(YahboomArduino, resets_when_opened=True)
    await sleep(2)
    await wire.send("$1,0,0,1,0,0,2,0,0#")
    car.detach()
    assert (car.moving, car.speed) == (True, 200)
    wire = Wire(car)
    assert (car.moving, car.speed, car.lamp) == (False, 150, (0, 0, 0))
    assert await wire.send(STOP, FORWARD, wait=1.2) == b""
    assert (car.moving, len(faults(car))) == (False, 1)
    assert b"CSB" in await wire.listen(0.2)


async def test_a_pi_is_deaf_again_as_it_centres_its_servo_after_booting(start):
    car, wire = start(YahboomPi, boot_s=30)
    await sleep(30.01)
    await wire.send(FORWARD, wait=0.4)
    assert not car.moving
    await sleep(0.03)
    assert car.moving


async def test_a_reset_leaves_the_servo_where_it_is(start):
    car, wire = start(YahboomArduino)
    await wire.send("$4WD,PTZ0#", wait=1)
    car.power_off()
    car.power_on()
    assert car.front_servo_deg == 180


async def test_the_line_takes_its_time_both_ways(start):
    car, wire = start(YahboomArduino, byte_s=BYTE_S_AT_9600)
    await wire.send(FORWARD, wait=0.019)
    assert not car.moving
    assert b"CSB" not in await wire.listen(1.03)
    assert car.moving
    assert (await wire.listen(0.01)).startswith(b"$4WD,CSB")


async def cut_by_report(car, wire, first, second, cut_at):
    """Send two frames, so that a report's spell ends after so much of the second."""
    car.distance_cm = None
    car.report_in(0)
    await sleep(0.001)
    await wire.send(first, wait=0)
    await sleep(car.busy_until - car.now - (cut_at + 0.5) * BYTE_S_AT_9600)
    await wire.send(second, wait=0.3)


@pytest.mark.parametrize(
    ("kind", "first", "second", "cut_at", "wheels"),
    [
        # The rest of the second frame is read as a positional frame of its own.
        (YahboomArduino, FORWARD, FORWARD, 5, (0, 0)),
        (YahboomArduino, STOP, "$0,0,0,1,0,0,0,0,0#", 6, (1, 1)),
        (YahboomArduino, STOP, STOP, 7, (0, 0)),
        # The start of the second frame overwrites the first.
        (YahboomPi, STOP, RED, 2, (1, 0)),
        (YahboomPi, STOP, RED, 10, (-1, -1)),
        (YahboomPi, RED, STOP, 3, (-1, -1)),
        (YahboomPi, FORWARD, STOP, 1, (1, 1)),
        (YahboomPi, STOP, STOP, 7, (0, 0)),
    ],
)
async def test_a_report_ends_in_the_middle_of_a_frame(
    start, kind, first, second, cut_at, wheels
):
    car, wire = start(kind, byte_s=BYTE_S_AT_9600)
    await wire.send(BACK)
    await cut_by_report(car, wire, first, second, cut_at)
    assert (car.wheels, faults(car)) == (wheels, [])


@pytest.mark.parametrize(
    ("kind", "line", "wheels"),
    [
        (YahboomArduino, "0110", (1, 1)),
        (YahboomArduino, "0100", (0, 1)),
        (YahboomArduino, "1111", (1, -1)),
        (YahboomPi, "0010", (1, 0)),
        (YahboomPi, "1000", (-1, 1)),
        (YahboomTank, "0100", (-1, 1)),
    ],
)
async def test_line_tracking_steers(start, kind, line, wheels):
    car, wire = start(kind, line=tuple(digit == "1" for digit in line))
    await wire.send("$4WD,MODE21#", wait=3)
    assert car.wheels == wheels


@pytest.mark.parametrize(
    ("frame", "sensors", "deaf_s"),
    [
        ("$4WD,MODE21#", {"line": (True,) * 4}, 2.7 + 0.08),
        ("$4WD,MODE61#", {"obstacle": (True, False)}, 3.5 + 0.2),
    ],
)
async def test_a_sharp_turn_is_seen_through(start, frame, sensors, deaf_s):
    car, wire = start(YahboomPi, **sensors)
    await wire.send(frame, MANUAL, wait=0)
    assert await last_turned_at(car, 5) == pytest.approx(deaf_s, abs=0.02)


@pytest.mark.parametrize(("mode", "speed"), [("2", 250), ("3", 200), ("5", 200)])
async def test_an_arduino_keeps_the_speed_of_its_last_mode(start, mode, speed):
    car, wire = start(YahboomArduino)
    await wire.send(f"$4WD,MODE{mode}1#", MANUAL, wait=5)
    assert (car.mode, car.speed) == ("manual", speed)


async def test_an_arduino_reports_at_once_after_a_mode_that_reports(start):
    _, wire = start(YahboomArduino)
    await wire.send("$4WD,MODE21#", wait=5)
    assert b"CSB120.00" in await wire.send(MANUAL, wait=1.06)


@pytest.mark.parametrize(
    ("kind", "ptz", "deaf_s"),
    [(YahboomArduino, 44, 0.651), (YahboomArduino, 43, 0.62), (YahboomPi, 44, 0.441)],
)
async def test_the_servo_takes_longer_at_some_angles(start, kind, ptz, deaf_s):
    car, wire = start(kind)
    await wire.send(f"$4WD,PTZ{ptz}#", wait=0)
    assert car.busy_until - car.now == pytest.approx(deaf_s, abs=0.001)


async def test_a_full_buffer_cuts_a_frame_and_jams_an_arduino(start):
    car, wire = start(YahboomArduino, distance_cm=None)
    await wire.send(FORWARD, wait=1.1)
    await wire.send(STOP, STOP, STOP, MANUAL, wait=0.25)
    assert (car.jammed, car.moving) == (True, True)


async def test_a_cut_servo_frame_hides_the_colour_frame_before_it(start):
    car, wire = start(YahboomArduino, distance_cm=None)
    await sleep(1.1)
    await wire.send(RED, RED, "$4WD,PTZ180#", wait=0.4)
    assert (car.jammed, car.lamp) == (True, (0, 0, 0))


async def test_a_frame_that_began_before_the_report_leaves_more_room(start):
    car, wire = start(YahboomArduino, distance_cm=None, byte_s=BYTE_S_AT_9600)
    car.report_in(0.01)
    await wire.send(STOP, STOP, RED, wait=0.4)
    assert car.lamp == (255, 0, 0)


async def test_a_pi_that_spins_after_something_does_not_report(start):
    _, wire = start(YahboomPi, obstacle=(True, False))
    await wire.send("$4WD,MODE61#")
    assert await wire.listen(30) == b""
