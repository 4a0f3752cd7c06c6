"""Fabian Kung's V2P2 balancing robot."""

from ...links.ble import SERIAL_BRIDGE, Gatt
from ...model import Model
from .hc05.robot import V2p2Hc05
from .robot import V2p2

# It has no BLE; owners fit one of the two common kinds of serial bridge.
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
    Model(
        key="v2p2_hc05",
        manufacturer="Fabian Kung",
        name="V2P2 (built-in Bluetooth)",
        build=V2p2Hc05,
        baudrates=(115200,),
        advertises=lambda seen: seen.plain_name in ("hc-05", "v2p2"),
        rfcomm_channel=1,
        # The end of a session restarts the radio module.
        rest_s=1.0,
    ),
)
