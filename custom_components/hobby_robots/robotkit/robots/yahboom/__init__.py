"""Yahboom 4WD cars and the G1 tank."""

from dataclasses import replace
from functools import partial

from ...links.ble import SERIAL_BRIDGE
from ...model import Model
from . import firmware
from .robot import Yahboom

_GATT = replace(SERIAL_BRIDGE, chunk_gap_s=0.02, notify_optional=True)
MODELS = tuple(
    Model(
        key=key,
        manufacturer="Yahboom",
        name=name,
        build=partial(Yahboom, program),
        gatt=(replace(_GATT, split=program.split),),
        advertises=lambda seen: seen.plain_name == "yahboom_bl",
        baudrates=(9600,),
        settings=frozenset({"arm_fitted"}),
    )
    for key, name, program in (
        ("yahboom_arduino", "4WD car (Arduino)", firmware.ARDUINO),
        ("yahboom_pi", "4WD car (Raspberry Pi)", firmware.PI),
        ("yahboom_pi_python", "4WD car (Raspberry Pi, Python)", firmware.PI_PYTHON),
        ("yahboom_tank", "G1 Tank", firmware.TANK),
    )
)
