"""The routines that the demo's arm and Alpha 1 come with."""

from .client import Json
from .configuration import DOMAIN
from .house import House

_UPRIGHT = {
    "wrist_roll": 90,
    "wrist_pitch": 90,
    "elbow": 90,
    "shoulder": 90,
    "base": 90,
}
_OPEN, _CLOSED = 95, 160
_REACH = {"shoulder": 60, "elbow": 130, "wrist_pitch": 50}
# By servo id. An Alpha 1 moves its joints together only once all are known.
_STANDING = dict(
    enumerate((90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90), 1)
)


def _frame(duration: float, **angles: int) -> Json:
    return {"duration": duration, "angles": angles}


_STAND = {"duration": 1.5, "angles": _STANDING}
ROUTINES: dict[str, dict[str, list[Json]]] = {
    "Arm": {
        "Wave": [
            _frame(1, **_UPRIGHT),
            *[_frame(0.5, wrist_pitch=60), _frame(0.5, wrist_pitch=120)] * 2,
            _frame(0.5, wrist_pitch=90),
        ],
        "Pick and place": [
            _frame(1, **_UPRIGHT | {"base": 45}, gripper=_OPEN),
            _frame(1, **_REACH),
            _frame(0.5, gripper=_CLOSED),
            _frame(1, shoulder=90),
            _frame(1.5, base=135),
            _frame(1, **_REACH),
            _frame(0.5, gripper=_OPEN),
            _frame(1.5, **_UPRIGHT),
        ],
    },
    "Alpha": {
        "Hello": [
            _STAND,
            _frame(1, right_shoulder_roll=150, left_shoulder_roll=170),
            *[_frame(0.5, right_elbow=45), _frame(0.5, right_elbow=90)] * 2,
            _STAND,
        ],
        "Stretch": [
            _STAND,
            _frame(1.5, right_shoulder_roll=170, left_shoulder_roll=10),
            {"duration": 1},
            _STAND,
        ],
    },
}


async def add_routines(house: House) -> None:
    """Save the routines of the robots called Arm and Alpha."""
    for robot, routines in ROUTINES.items():
        for name, frames in routines.items():
            await house.client.call(
                f"{DOMAIN}.save_routine",
                house.robots[robot].target,
                name=name,
                frames=frames,
                overwrite=True,
            )
