"""Every simulated robot, by the name of its model."""

from simulator.robot import SimulatedRobot

from .alpha1 import Alpha1
from .hiwonder import BusController, HiwonderOpen, Learm, LearmAi, Lsc, Xarm
from .v2p2 import V2p2, V2p2Hc05
from .wowwee import Mip, Miposaur
from .yahboom import YahboomArduino, YahboomPi, YahboomPiPython, YahboomTank

_ROBOTS: tuple[type[SimulatedRobot], ...] = (
    Miposaur,
    Mip,
    YahboomArduino,
    YahboomPi,
    YahboomPiPython,
    YahboomTank,
    Alpha1,
    Learm,
    Xarm,
    Lsc,
    BusController,
    HiwonderOpen,
    LearmAi,
    V2p2,
    V2p2Hc05,
)
MODELS: dict[str, type[SimulatedRobot]] = {robot.model: robot for robot in _ROBOTS}
