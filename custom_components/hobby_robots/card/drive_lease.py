"""One hold of the joystick: a dead man's switch that does not reset itself."""

from homeassistant.exceptions import HomeAssistantError

from ..coordinator import RobotCoordinator
from ..errors import translated
from ..robotkit.arms.jogging import TipJog
from ..robotkit.clock import now
from ..robotkit.driving import Course, Wheels
from ..robotkit.errors import RobotError
from ..robotkit.motion import Movement, Run

# Counted from when the browser sent the renewal, so the trip uses some of it.
LEASE_S = 0.6
# No robot that drives in steps has more speeds than this.
_SPEEDS = 6


class DriveLease:
    """Drives for as long as renewals keep one unbroken drive going.

    Once that drive has ended, by a stop, another movement, a fault or a lapse, the
    lease is spent. Only a new one, which takes a new press, moves the robot again.
    """

    def __init__(
        self, number: int, coordinator: RobotCoordinator, steered: Wheels | TipJog
    ) -> None:
        """Take hold, without moving anything."""
        self.number = number
        self.coordinator = coordinator
        self._steered = steered
        self._body = coordinator.robot.lanes.body
        self._taken_at = now()
        self._due = self._taken_at + LEASE_S
        self._course: Course | None = None
        self._run: Run | None = None
        self._failure: HomeAssistantError | None = None

    @property
    def clock(self) -> float:
        """The seconds since the lease was taken, by which renewals are dated."""
        return now() - self._taken_at

    def moves(self, course: Course) -> bool:
        """Tell whether a course is one that this lease can move the robot on."""
        return bool(course.effort or (course.up and isinstance(self._steered, TipJog)))

    def direction(self, course: Course) -> str:
        """Name what a course comes to, for the card's heading."""
        if isinstance(self._steered, TipJog):
            return "tip_blocked" if self._steered.blocked else "tip"
        return course.direction

    def steer(self, course: Course, sent_at: float) -> None:
        """Hold a course until a lease after `sent_at`, or raise why not."""
        lease_s = LEASE_S - max(self.clock - sent_at, 0)
        self._check(lease_s)
        self._due = now() + lease_s
        movement = self._steered.steer(course, lease_s)
        if self._run is not None and self._is_held(course):
            # A new run would abandon an exchange with a robot that is slow to answer.
            self._run.movement = movement
            self._run.arm()
            self._body.changed()
            return
        self._course = course
        self.coordinator.config_entry.async_create_background_task(
            self.coordinator.hass, self._drive(movement), "joystick"
        )
        if (run := self._body.run) is not None and run.movement is movement:
            self._run = run
        else:
            self._run = None
            raise self._failure or self._error("drive_overruled")

    def __call__(self) -> None:
        """Let go, ending this lease's drive and no other movement."""
        if self._run is not None:
            self._body.end(self._run)

    def _check(self, lease_s: float) -> None:
        if self._failure is not None:
            raise self._failure
        ended = self._course is not None and (
            self._run is None or self._body.run is not self._run
        )
        if lease_s <= 0 or (ended and now() >= self._due):
            self()
            self._failure = self._error("drive_lapsed")
            raise self._failure
        if ended:
            raise self._error("drive_overruled")

    def _is_held(self, course: Course) -> bool:
        """Tell whether the robot would make no difference of this course."""
        if isinstance(self._steered, TipJog):
            # Its run takes up each new course by itself.
            return True
        if self._course is None or self._steered.proportional:
            return course == self._course
        return (
            course.direction is self._course.direction
            and abs(course.effort - self._course.effort) < 0.5 / _SPEEDS
        )

    async def _drive(self, movement: Movement) -> None:
        try:
            await self.coordinator.async_perform(movement, wait=True)
        except HomeAssistantError as error:
            self._failure = error

    def _error(self, key: str) -> HomeAssistantError:
        refusal = self._steered.refusal if isinstance(self._steered, TipJog) else None
        return translated(refusal or RobotError(key), self.coordinator.robot_name)
