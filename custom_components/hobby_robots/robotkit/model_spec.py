"""What must be known of a kind of robot before one is connected."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from .errors import NoAnswerError, RobotError
from .links import LinkKind
from .links.ble import Gatt
from .links.hid import UsbId


@dataclass(frozen=True, kw_only=True)
class Advertisement:
    """What a BLE device says of itself."""

    name: str
    manufacturer_data: Mapping[int, bytes]
    service_uuids: Sequence[str]

    @property
    def plain_name(self) -> str:
        """The name in lower case, without the spaces that some modules add."""
        return self.name.strip().casefold()


@dataclass(frozen=True, kw_only=True)
class ModelSpec:
    """A kind of robot, and the ways to reach it."""

    key: str
    manufacturer: str
    name: str
    gatt: tuple[Gatt, ...] = ()
    # It is also given the name that a Bluetooth Classic search finds.
    advertises: Callable[[Advertisement], bool] = lambda _: False
    # Set-up tries them in this order.
    baudrates: tuple[int, ...] = ()
    rfcomm_channel: int | None = None
    usb: UsbId | None = None
    # Whether Bluetooth Classic goes unanswered while its USB cable is in.
    usb_silences_rfcomm: bool = False
    # How long the robot needs between two connections.
    rest_s: float = 0.0
    # The fields of Settings that apply, beyond those of every robot.
    # "servos" brings "channels" with it.
    settings: frozenset[str] = frozenset()

    def connects_by(self, kind: LinkKind) -> bool:
        """Tell whether the model has this kind of link."""
        ways = {
            LinkKind.BLE: self.gatt,
            LinkKind.SERIAL: self.baudrates,
            LinkKind.RFCOMM: self.rfcomm_channel,
            LinkKind.HID: self.usb,
        }
        return bool(ways[kind])

    def likely_cause(self, error: RobotError, kind: LinkKind) -> RobotError:
        """Return a failure to connect, put more exactly where the model tells why."""
        silent = isinstance(error, NoAnswerError) and kind is LinkKind.RFCOMM
        if silent and self.usb_silences_rfcomm:
            return RobotError("no_answer_unplug_usb")
        return error
