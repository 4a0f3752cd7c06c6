"""A simulated robot at the far end of a socket pair."""

from simulator.socket_pair import connect


def plug_in(robot, port, kind):
    """Take the robot from whoever has it, and return our end of a new pair."""
    robot.drop()
    end = connect(robot, port, kind)
    assert end is not None
    return end
