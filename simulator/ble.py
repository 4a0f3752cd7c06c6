"""A robot as any Bluetooth central meets it: advertisement, table and writes."""

import asyncio
from dataclasses import dataclass
from uuid import UUID

from .robot import Characteristic, Host, Radio, SimulatedRobot

ADVERTISING_INTERVAL_S = 0.5
# How long a central listens for a robot that is off or taken, as ESPHome does.
CONNECT_TIMEOUT_S = 20.0
CONNECT_STEP_S = 0.1
MTU = 23
MAX_WRITE = MTU - 3
CCCD_UUID = "00002902-0000-1000-8000-00805f9b34fb"
BASE_UUID_TAIL = "-0000-1000-8000-00805f9b34fb"


@dataclass(frozen=True)
class Attribute:
    """A characteristic at its place in the GATT table."""

    handle: int
    characteristic: Characteristic

    @property
    def cccd_handle(self) -> int | None:
        """The descriptor that turns notifications on, where there is one."""
        notifies = {"notify", "indicate"} & set(self.characteristic.properties)
        return self.handle + 1 if notifies and self.characteristic.has_cccd else None


@dataclass(frozen=True)
class Service:
    """A service at its place in the GATT table."""

    handle: int
    uuid: str
    attributes: list[Attribute]


def gatt_table(radio: Radio) -> list[Service]:
    """Give handles to a radio's services and characteristics."""
    services = []
    handle = radio.first_handle
    for uuid in dict.fromkeys(each.service for each in radio.characteristics):
        service = Service(handle, uuid, [])
        for characteristic in radio.characteristics:
            if characteristic.service == uuid:
                service.attributes.append(Attribute(handle + 2, characteristic))
                handle += 3
        services.append(service)
        handle += 1
    return services


def attributes(radio: Radio) -> list[Attribute]:
    """List the characteristics of every service."""
    return [each for service in gatt_table(radio) for each in service.attributes]


def characteristic_at(radio: Radio, handle: int) -> Characteristic | None:
    """Give the characteristic that a handle leads to now."""
    return next(
        (a.characteristic for a in attributes(radio) if a.handle == handle), None
    )


def has_cccd_at(radio: Radio, handle: int) -> bool:
    """Tell whether a handle now leads to a switch for notifications."""
    return any(each.cccd_handle == handle for each in attributes(radio))


def advertisement(radio: Radio) -> bytes:
    """Give the advertisement and scan response, joined as a scanner hears them."""
    short, long = b"", b""
    for uuid in radio.service_uuids:
        if uuid.startswith("0000") and uuid.endswith(BASE_UUID_TAIL):
            short += bytes.fromhex(uuid[4:8])[::-1]
        else:
            long += UUID(uuid).bytes[::-1]
    fields = {
        0x01: b"\x06",  # discoverable, BLE only
        0x03: short,
        0x07: long,
        0xFF: radio.manufacturer_field,
        0x09: radio.local_name.encode(),
    }
    return b"".join(
        bytes((len(value) + 1, kind)) + value for kind, value in fields.items() if value
    )


def is_advertising(robot: SimulatedRobot) -> bool:
    """Tell whether a robot is on the air, which it is only while on and free."""
    return robot.powered and robot.host is None and robot.path.condition == "open"


def mtu(robot: SimulatedRobot) -> int:
    """Give the MTU that a robot's radio agrees to."""
    return robot.longest_write + MTU - MAX_WRITE


async def connect(robot: SimulatedRobot | None, host: Host) -> bool:
    """Attach a host as soon as the robot can be had, or give up in time."""
    for _ in range(round(CONNECT_TIMEOUT_S / CONNECT_STEP_S)):
        await asyncio.sleep(CONNECT_STEP_S)
        if robot is not None and is_advertising(robot) and robot.attach(host):
            return True
    return False


def write(
    robot: SimulatedRobot, target: Characteristic, data: bytes, *, response: bool
) -> bool:
    """Give a robot one GATT write, and tell whether its radio accepts that."""
    kind = "write" if response else "write-without-response"
    if kind not in target.properties:
        robot.violation(f"refuses a {kind} on {target.uuid}")
        return False
    if len(data) > (most := robot.longest_write):
        robot.violation(f"loses a write of {len(data)} bytes; {most} fit")
        return False
    if target.uuid == robot.radio.write_uuid:
        robot.receive(data)
    else:
        robot.violation(f"is written to on {target.uuid}, which takes no commands")
    return True
