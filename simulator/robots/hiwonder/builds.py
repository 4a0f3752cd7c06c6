"""The numbers in which the LeArm AI's two firmware builds differ."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Build:
    """One core board's firmware."""

    tick_ms: int
    pwm_rest: tuple[int, ...]
    bus_travel: range
    bus_gripper_travel: range
    repeats_for_zero: int
    # How long the main loop is held up before it answers, by command.
    answer_s: dict[int, float]
    bus_read_s: float
    bus_stop_s: float
    nudge_pitch: int
    nudge_pitches: range
    nudge_ms: int


BUILDS = {
    "esp32": Build(
        tick_ms=10,
        pwm_rest=(770, 1500, 644, 511, 1255, 1500),
        bus_travel=range(125, 876),
        bus_gripper_travel=range(200, 701),
        repeats_for_zero=1,
        answer_s={1: 0.03, 2: 0.02, 13: 0.01},
        bus_read_s=0.0063,
        bus_stop_s=0.0,
        nudge_pitch=-30,
        nudge_pitches=range(-90, 0),
        nudge_ms=150,
    ),
    "stm32": Build(
        tick_ms=20,
        pwm_rest=(770, 1500, 640, 511, 1255, 1500),
        bus_travel=range(1001),
        bus_gripper_travel=range(501),
        repeats_for_zero=256,
        answer_s={1: 0.02, 2: 0.005, 13: 0.005},
        bus_read_s=0.004,
        bus_stop_s=0.033,
        nudge_pitch=-45,
        nudge_pitches=range(-90, 10),
        nudge_ms=60,
    ),
}
