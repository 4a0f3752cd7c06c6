"""Fabian Kung's V2P2 balancing robot."""

from ...links.ble import SERIAL_BRIDGE, Gatt
from ...model import Model
from .robot import V2p2

# It has no BLE of its own; owners fit one of the two common kinds of serial bridge.
_NORDIC_UART = Gatt(
    service="6e400001-b5a3-f393-e0a9-e50e24dcca9e",
    write="6e400002-b5a3-f393-e0a9-e50e24dcca9e",
    notify="6e400003-b5a3-f393-e0a9-e50e24dcca9e",
)

MODELS = (
    Model(
        key="v2p2",
        manufacturer="Fabian Kung",
        name="V2P2",
        build=V2p2,
        gatt=(SERIAL_BRIDGE, _NORDIC_UART),
        baudrates=(115200, 57600),
    ),
)
