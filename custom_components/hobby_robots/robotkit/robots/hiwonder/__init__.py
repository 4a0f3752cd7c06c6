"""Hiwonder (LewanSoul, LOBOT) arms and servo boards."""

from dataclasses import replace
from functools import partial

from ...joints import Board
from ...links.ble import SERIAL_BRIDGE
from ...links.hid import UsbId
from ...model import Model
from . import servos
from .learm_ai import LearmAi
from .open_kit import OpenKit
from .stock import StockBoard

_OPEN = Model(
    key="hiwonder_open",
    manufacturer="Hiwonder",
    name="Open-source kit",
    build=OpenKit,
    gatt=(SERIAL_BRIDGE,),
    advertises=lambda seen: seen.plain_name == "hiwonder",
    baudrates=(9600,),
    settings=frozenset({"animations", "servos"}),
)


def _stock(key: str, name: str, board: Board, *older_names: str) -> Model:
    return replace(
        _OPEN,
        key=key,
        name=name,
        build=partial(StockBoard, board),
        advertises=lambda seen: seen.plain_name in ("hiwonder", *older_names),
        usb=UsbId(vendor=0x0483, product=0x5750, name="LOBOT"),
        settings=_OPEN.settings | {"battery_pack"},
    )


MODELS = (
    _stock("learm", "LeArm", servos.LEARM, "learm"),
    _stock("xarm", "xArm", servos.XARM, "xarm"),
    _stock("lsc", "LSC servo controller", servos.LSC),
    _stock("bus_controller", "Bus Servo Controller", servos.BUS_CONTROLLER),
    _OPEN,
    replace(
        _OPEN,
        key="learm_ai",
        name="LeArm AI",
        build=LearmAi,
        gatt=(replace(SERIAL_BRIDGE, long_writes=True),),
    ),
)
