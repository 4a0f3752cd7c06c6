"""The Arm page shows an arm's figures whole, and stores only what the owner changed."""

from collections.abc import Mapping
import math
from typing import Any

from .robotkit.arms.arm import Arm
from .robotkit.errors import BadInputError
from .robotkit.settings import ARM_JOINTS, ARM_LINKS, Settings


def shown(arm: Arm, settings: Settings) -> dict[str, Any]:
    """Return the page's values as they are now."""
    return {
        **arm.geometry.links._asdict(),
        "table_depth": arm.geometry.table_depth,
        "reversed_joints": settings.reversed_joints,
    }


def changes(arm: Arm, entered: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options to store. A field that is left empty is the model's own."""
    usual = {**arm.usual.links._asdict(), "table_depth": arm.usual.table_depth}
    own = {key: entered[key] for key, cm in usual.items() if entered.get(key, cm) != cm}
    # The selector's range lets this through.
    if any(map(math.isnan, own.values())):
        raise BadInputError("bad_length")
    turned = entered.get("reversed_joints", ())
    return {
        "link_lengths": {link: own[link] for link in ARM_LINKS if link in own},
        "table_depth": own.get("table_depth"),
        "reversed_joints": [joint for joint in ARM_JOINTS if joint in turned],
    }
