"""Every simulated robot, by the name of its model."""

from simulator.robot import SimulatedRobot

from .hiwonder import BusController, HiwonderOpen, Learm, LearmAi, Lsc, Xarm
from .wowwee import Mip, Miposaur

_ROBOTS: tuple[type[SimulatedRobot], ...] = (
    Miposaur,
    Mip,
    Learm,
    Xarm,
    Lsc,
    BusController,
    HiwonderOpen,
    LearmAi,
)
MODELS: dict[str, type[SimulatedRobot]] = {robot.model: robot for robot in _ROBOTS}
