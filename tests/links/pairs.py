"""A simulated robot at the far end of a socket pair."""

import asyncio
import socket

from simulator.robot import Host


def plug_in(robot, port, kind):
    """Attach the robot to one end of a new pair, and return the other."""
    loop = asyncio.get_running_loop()
    ours, theirs = socket.socketpair(type=kind)
    ours.setblocking(False)
    theirs.setblocking(False)

    def hang_up():
        loop.remove_reader(theirs)
        theirs.close()

    def readable():
        try:
            data = theirs.recv(4096)
        except ConnectionResetError:
            data = b""
        if data:
            robot.receive(data)
        else:
            robot.drop()

    def send(data):
        try:
            theirs.send(data)
        except OSError:
            robot.drop()

    robot.drop()
    assert robot.attach(Host(port=port, send=send, hang_up=hang_up))
    loop.add_reader(theirs, readable)
    return ours
