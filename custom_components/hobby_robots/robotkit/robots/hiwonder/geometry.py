"""How each arm is built. Only the LeArm AI's figures are the vendor's own."""

from dataclasses import replace

from ...arms.kinematics import Angles, Geometry, Links

_LEARM = Geometry(
    links=Links(2.89, 10.43, 8.9, 17.7),
    # Its origin is the top of its turntable.
    table_depth=6,
    signs=Angles(1, -1, 1, 1),
    lowest=Angles(-90, 0, -90, -90),
    highest=Angles(90, 180, 90, 90),
)
# The LeArm AI's own solver excludes the ends of each range.
_INSIDE = 0.01

GEOMETRIES = {
    "learm": _LEARM,
    "learm_ai": replace(
        _LEARM,
        lowest=Angles._make(angle + _INSIDE for angle in _LEARM.lowest),
        highest=Angles._make(angle - _INSIDE for angle in _LEARM.highest),
    ),
    # The limits are those that the vendor gives its kin, the ArmPi.
    "xarm": Geometry(
        links=Links(6.8, 9.8, 9.7, 16.5),
        table_depth=0,
        signs=Angles(1, 1, -1, 1),
        lowest=Angles(-120, 0, -120, -105.6),
        highest=Angles(120, 180, 120, 120),
    ),
}
