"""What a robot can do. Entities, actions, the card and voice all follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from .animations import Animations
from .arms.arm import Arm
from .arms.limp import Phase
from .arms.recording import Recorder
from .controls import (
    BLACK,
    WHITE,
    Choice,
    Job,
    Lamp,
    LampChange,
    LampState,
    Level,
    Offline,
    Operation,
    Response,
    Rgb,
    Risky,
)
from .driving import Wheels
from .joints import Joints
from .memory import Memory
from .routines.library import RoutineLibrary
from .sounds import Sounds

__all__ = [
    "BLACK", "WHITE", "Capabilities", "Choice", "Job", "Lamp", "LampChange", "Level",
    "Offline", "Response", "Rgb", "Risky",
]  # fmt: skip
# Former names.
Deed, Glow = Operation, LampState

_GRIP_S = 1.0


@dataclass(kw_only=True)
class Capabilities:
    """A robot's readings, events and controls, each under the key of its state."""

    readings: set[str] = field(default_factory=set)
    # The values that a reading with named values can take.
    reading_options: dict[str, tuple[str, ...]] = field(default_factory=dict)
    events: dict[str, tuple[str, ...]] = field(default_factory=dict)
    buttons: dict[str, Callable[[], Operation]] = field(default_factory=dict)
    switches: dict[str, Callable[[bool], Operation]] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    levels: dict[str, Level] = field(default_factory=dict)
    lamps: dict[str, Lamp] = field(default_factory=dict)
    # By action name; the action's fields, but for `wait` and `confirm`, are keywords.
    actions: dict[str, Callable[..., Operation]] = field(default_factory=dict)
    # States that are what was last sent, since the robot cannot be asked.
    assumed: set[str] = field(default_factory=set)

    wheels: Wheels | None = None
    joints: Joints | None = None
    animations: Animations | None = None
    sounds: Sounds | None = None
    routines: RoutineLibrary | None = None
    arm: Arm | None = None
    recorder: Recorder | None = None

    def add_named_readings(self, options: Mapping[str, tuple[str, ...]]) -> None:
        """Declare readings whose values are names."""
        self.readings.update(options)
        self.reading_options.update(options)

    def add_wheels(self, wheels: Wheels) -> None:
        """Declare that it drives, or walks."""
        self.wheels = wheels
        self.actions["drive"] = wheels.drive

    def add_joints(self, joints: Joints) -> None:
        """Declare its servos, in place of any that it was thought to have."""
        self.joints = joints
        self.actions.update(move_servo=joints.move_one, move_servos=joints.move_many)
        if not joints.measured:
            self.assumed.update(joint.key for joint in joints.by_id.values())
        for joint in joints.by_id.values():
            if joint.grip is not None:
                opened, closed = ({joint.id: end} for end in joint.grip)
                self.buttons.update(
                    open_gripper=partial(joints.move, opened, _GRIP_S),
                    close_gripper=partial(joints.move, closed, _GRIP_S),
                )

    def add_arm(self, arm: Arm) -> None:
        """Declare that its tip can be moved to a point, and by a stick."""
        self.arm = arm
        self.actions["move_to"] = arm.move_to

    def add_recorder(self, recorder: Recorder) -> None:
        """Declare that its servos can be held and, given routines, recorded by hand."""
        self.recorder = recorder
        self.actions["hold_servos"] = recorder.limp.hold_servos
        self.add_named_readings({"recording": tuple(phase.value for phase in Phase)})

    def add_sounds(self, sounds: Sounds) -> None:
        """Declare the sounds that are stored on it."""
        self.sounds = sounds
        self.actions["play_sound"] = sounds.play

    def add_animations(self, animations: Animations) -> None:
        """Declare the movements that are stored on it."""
        self.animations = animations
        self.actions["play_animation"] = animations.play
        self.events["animation"] = ("finished",)
        self.readings.add("playing")

    def add_animation_picker(self, animations: Animations, memory: Memory) -> None:
        """Declare a number and a button, to try animations that have no names."""
        assert animations.numbers is not None
        key = "animation_number"
        self.levels[key] = memory.level(key, animations.numbers, default=1)
        self.buttons["play_animation"] = lambda: animations.play(memory.get(key, 1))

    def add_routines(self, routines: RoutineLibrary) -> None:
        """Declare the routines that are kept for it, once it has joints or wheels."""
        if self.joints is None and self.wheels is None:
            return
        self.routines = routines
        self.readings.add("playing")
        self.events["routine"] = ("finished",)
        self.actions.update(
            play_routine=routines.play,
            save_routine=routines.save,
            import_routine=routines.take_in,
            list_routines=routines.summarise,
            export_routine=routines.export,
            rename_routine=routines.rename,
            delete_routine=routines.delete,
        )
        if self.recorder is not None:
            self.actions["record_routine"] = partial(self.recorder.record, routines)
        if self.joints is not None:
            self.actions["add_routine_frame"] = routines.add_frame
            if self.joints.store is not None:
                self.actions["store_routine"] = routines.store
