"""UBTECH Alpha 1S and Alpha 1 Pro."""

from ...links.ble import Gatt
from ...model import Advertisement, Model
from .robot import Alpha1


def _advertises(seen: Advertisement) -> bool:
    # The Alpha 1E speaks a dialect that is not covered.
    name = seen.plain_name
    return name.startswith(("alpha 1s", "alpha1")) and not name.startswith("alpha1e")


MODELS = (
    Model(
        key="alpha1",
        manufacturer="UBTECH",
        name="Alpha 1",
        build=Alpha1,
        gatt=(
            Gatt(
                service="49535343-fe7d-4ae5-8fa9-9fafd205e455",
                write="49535343-8841-43f4-a8d4-ecbe34729bb3",
                notify="49535343-1e4d-4bd9-ba61-23c647249616",
            ),
        ),
        advertises=_advertises,
        baudrates=(115200,),
        rfcomm_channel=6,
        usb_silences_rfcomm=True,
        rest_s=1.0,
        settings=frozenset({"walk_actions"}),
    ),
)
