"""What the demo's house holds. Each step uses the API, as its owner would."""

import asyncio
import shutil

from simulator.bluez import daemon
from simulator.bluez.peer import Peer
from simulator.robot import SimulatedRobot

from .assist import expose_robots
from .blueprints import load_blueprints
from .dashboard import add_dashboard
from .house import Connection, House, Robot
from .routines import add_routines

AREA = "Playroom"
ROBOTS: dict[str, tuple[str, Connection]] = {
    "Rex": ("miposaur", "ble"),
    "Arm": ("learm", "serial"),
    "Rover": ("yahboom_arduino", "ble"),
    "Alpha": ("alpha1", "serial"),
    "Wobbly": ("v2p2", "serial"),
}
POSE = {
    "gripper": 120,
    "wrist_roll": 90,
    "wrist_pitch": 40,
    "elbow": 35,
    "shoulder": 85,
    "base": 120,
}


async def populate(house: House) -> None:
    """Turn a bare house into the demo."""
    await _add_robots(house)
    await add_routines(house)
    # A LeArm cannot be asked where it is, so the card draws it once it has moved.
    await house.client.call(
        "hobby_robots.move_servos", house.robots["Arm"].target, angles=POSE, wait=False
    )
    await expose_robots(house)
    await load_blueprints(house)
    await add_dashboard(house)


async def leave_classic_robot(house: House) -> list[SimulatedRobot]:
    """Put an Alpha 1 in range of an adapter, for the visitor to add."""
    if not shutil.which(daemon.PROGRAM):
        return []
    body = house.switch_on("Newcomer", "alpha1")
    radio = Peer(
        address="88:1B:99:00:E9:83",
        name="Alpha1_E983",
        robot=body,
        channel=6,
        needs_pairing=True,
    )
    (await house.add_adapter()).peers.append(radio)
    return [body]


async def _add_robots(house: House) -> None:
    robots = await asyncio.gather(
        *(house.add_robot(name, *how) for name, how in ROBOTS.items())
    )
    area = await house.client.command("config/area_registry/create", name=AREA)
    for robot in robots:
        await _recreate_entity_ids(house, robot)
        await house.client.update_device(robot.device_id, area_id=area["area_id"])


async def _recreate_entity_ids(house: House, robot: Robot) -> None:
    """Let the entity ids follow the robot's new name, as in `sensor.rex_battery`."""
    entities = await house.client.entities(robot.device_id)
    suggested = await house.client.command(
        "config/entity_registry/get_automatic_entity_ids",
        entity_ids=[entity["entity_id"] for entity in entities],
    )
    for old, new in suggested.items():
        if new not in {None, old}:
            await house.client.command(
                "config/entity_registry/update", entity_id=old, new_entity_id=new
            )
