"""The Yahboom 4WD car and G1 Tank, in their four firmwares."""

from .arduino import YahboomArduino
from .car import YahboomCar
from .pi_c import YahboomPi, YahboomTank
from .pi_python import YahboomPiPython

__all__ = [
    "YahboomArduino",
    "YahboomCar",
    "YahboomPi",
    "YahboomPiPython",
    "YahboomTank",
]
