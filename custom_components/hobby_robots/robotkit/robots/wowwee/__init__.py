"""WowWee MiPosaur and MiP."""

from collections.abc import Callable

from ...links.ble import Gatt, short_uuid
from ...model import Advertisement, Model
from .mip import Mip
from .miposaur import Miposaur

_GATT = Gatt(
    service=short_uuid(0xFFE5),
    write=short_uuid(0xFFE9),
    notify=short_uuid(0xFFE4),
    settle_s=0.5,
)
_SERVICES = {short_uuid(0xFFF0), short_uuid(0xFFB0)}


def _product(*ids: int) -> Callable[[Advertisement], bool]:
    def advertises(seen: Advertisement) -> bool:
        # The field opens with the product id, big-endian, where a company id belongs.
        # Real companies have these ids too, hence the second sign.
        return any(product << 8 in seen.manufacturer_data for product in ids) and (
            seen.plain_name.startswith(("miposaur", "wowwee-mip", "mip-"))
            or not _SERVICES.isdisjoint(seen.service_uuids)
        )

    return advertises


MODELS = (
    Model(
        key="miposaur",
        manufacturer="WowWee",
        name="MiPosaur",
        build=Miposaur,
        gatt=(_GATT,),
        advertises=_product(8),
        settings=frozenset({"animations"}),
    ),
    Model(
        key="mip",
        manufacturer="WowWee",
        name="MiP",
        build=Mip,
        gatt=(_GATT,),
        # 55 is Coder MiP.
        advertises=_product(5, 55),
    ),
)
