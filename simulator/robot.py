"""What every simulated robot has: a power switch, one host, timers and a voice."""

from abc import ABC, abstractmethod
import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
import random
from typing import ClassVar, Literal

from .path import Path

type Port = Literal["ble", "serial", "rfcomm", "hid"]


@dataclass(frozen=True, kw_only=True)
class Characteristic:
    """One GATT characteristic; properties are spelled as bleak spells them."""

    service: str
    uuid: str
    properties: tuple[str, ...]
    # Some HM-10 clones lack the descriptor that turns notifications on.
    has_cccd: bool = True


@dataclass(frozen=True, kw_only=True)
class Radio:
    """What a robot advertises, and the GATT table behind it."""

    local_name: str
    characteristics: tuple[Characteristic, ...]
    write_uuid: str
    notify_uuid: str
    service_uuids: tuple[str, ...] = ()
    # The whole field as it goes on air, its first two bytes included.
    manufacturer_field: bytes = b""
    # New firmware can move the whole table.
    first_handle: int = 1
    hangs_up_on_bad_handle: bool = False


@dataclass(frozen=True, kw_only=True)
class Host:
    """The far end of the robot's link."""

    port: Port
    send: Callable[[bytes], None]
    hang_up: Callable[[], None]
    # None where the link has no line speed of its own, as with a bridge.
    baudrate: int | None = None


@dataclass
class Record:
    """What a robot was sent, and what it made of it."""

    writes: deque[tuple[float, bytes]] = field(
        default_factory=lambda: deque(maxlen=10_000)
    )
    words: deque[str] = field(default_factory=lambda: deque(maxlen=1_000))
    # Commands that drop, erase, jam or recalibrate the real robot.
    hazards: deque[str] = field(default_factory=lambda: deque(maxlen=1_000))
    # Input that the real firmware would lose, misread or treat in an unknown way.
    violations: deque[str] = field(default_factory=lambda: deque(maxlen=1_000))


class SimulatedRobot(ABC):
    """A robot that keeps time by the event loop, so a fake clock drives it too."""

    model: ClassVar[str]
    ports: ClassVar[tuple[Port, ...]]
    radio: Radio
    # The most bytes that its radio takes in one write.
    longest_write = 20

    def __init__(self, name: str) -> None:
        """Make a robot that is switched off."""
        self.name = name
        self.powered = False
        self.mute = False
        self.host: Host | None = None
        self.path = Path()
        self.record = Record()
        self.narrate: Callable[[str], None] | None = None
        self._timers: set[asyncio.TimerHandle] = set()
        self._messages_to_lose = self._frames_to_lose = 0
        self._in_whole_frame = False
        self._static = random.Random(name)

    @property
    def now(self) -> float:
        """The time, in seconds."""
        return asyncio.get_running_loop().time()

    @property
    @abstractmethod
    def moving(self) -> bool:
        """Whether a wheel or a joint is in motion."""

    @abstractmethod
    def state(self) -> dict[str, object]:
        """Describe the robot's body in plain values."""

    @abstractmethod
    def on_boot(self) -> None:
        """Reset what a power cycle resets, and start the firmware."""

    @abstractmethod
    def on_bytes(self, data: bytes) -> None:
        """Take one write from the host."""

    def on_connect(self) -> None:  # noqa: B027
        """Greet a host; most firmware never learns that one came."""

    def on_power_off(self) -> None:  # noqa: B027
        """Let the body come to rest."""

    def power_on(self) -> None:
        """Switch the robot on."""
        if not self.powered:
            self.powered = True
            self.say("is switched on")
            self.on_boot()

    def power_off(self) -> None:
        """Switch the robot off. A radio link dies with it; a cable stays in."""
        if not self.powered:
            return
        self.on_power_off()
        self.powered = False
        for timer in self._timers:
            timer.cancel()
        self._timers.clear()
        self.say("is switched off")
        if self.host is not None and self.host.port != "serial":
            self.drop()

    def attach(self, host: Host) -> bool:
        """Accept a host, unless another has the link or the radio is off."""
        if self.host is not None or not (self.powered or host.port == "serial"):
            return False
        self.host = host
        if self.powered:
            self.on_connect()
        return True

    def detach(self) -> None:
        """Note that the host has hung up."""
        self.host = None

    def release(self, host: Host) -> None:
        """Let a host hang up, behind whatever it has sent."""

        def arrive() -> None:
            if self.host is host:
                self.detach()

        self.path.carry_surely(arrive)

    def drop(self) -> None:
        """Lose the link."""
        if (host := self.host) is not None:
            self.detach()
            host.hang_up()

    def receive(self, data: bytes) -> None:
        """Take one write from the link."""
        self.path.carry(partial(self._reach_robot, self.host, data))

    def _reach_robot(self, sender: Host | None, data: bytes) -> None:
        # A full write on BLE is followed by the rest of its frame.
        goes_on = sender is not None and sender.port == "ble" and len(data) == 20
        if self._frames_to_lose and not self._in_whole_frame:
            self._frames_to_lose -= not goes_on
            self.say(f"never gets {data!r}")
            return
        self._in_whole_frame = goes_on
        if self.powered and self.host is sender:
            self.record.writes.append((self.now, data))
            self.on_bytes(data)

    def send(self, data: bytes) -> None:
        """Send bytes to the host, in notifications of 20 bytes on BLE."""
        if self.host is None or self.mute:
            return
        if self._messages_to_lose:
            self._messages_to_lose -= 1
            return
        size = 20 if self.host.port == "ble" else len(data) or 1
        for start in range(0, len(data), size):
            self.path.carry(partial(self._reach_host, self.host, data[start:][:size]))

    def _reach_host(self, host: Host | None, data: bytes) -> None:
        if host is not None and self.host is host:
            host.send(data)

    def noise(self, data: bytes | int = 32) -> None:
        """Send the host these bytes, or so many random ones, seeded by the name."""
        self.send(self._static.randbytes(data) if isinstance(data, int) else data)

    def lose_next_reply(self) -> None:
        """Lose one more of the next messages on their way to the host."""
        self._messages_to_lose += 1

    def lose_next_frame(self) -> None:
        """Lose one more of the next frames on their way to the robot."""
        self._frames_to_lose += 1

    def after(self, seconds: float, action: Callable[[], None]) -> asyncio.TimerHandle:
        """Do something later, unless the power goes first."""

        def fire() -> None:
            self._timers.discard(timer)
            action()

        self._timers = {timer for timer in self._timers if not timer.cancelled()}
        timer = asyncio.get_running_loop().call_later(seconds, fire)
        self._timers.add(timer)
        return timer

    def say(self, words: str) -> None:
        """Tell what the robot does, as the rest of a sentence about it."""
        self.record.words.append(words)
        if self.narrate is not None:
            self.narrate(f"{self.name} {words}")

    def hazard(self, words: str) -> None:
        """Note a command from the reference's list of hazards."""
        self.record.hazards.append(words)
        self.say(words)

    def violation(self, words: str) -> None:
        """Note input that the real firmware would not take well."""
        self.record.violations.append(words)
        self.say(words)
