"""A simulated robot at the far end of a socket, where a kernel's would be."""

import asyncio
import socket

from .robot import Host, Port, SimulatedRobot


def connect(
    robot: SimulatedRobot, port: Port, kind: int = socket.SOCK_STREAM
) -> socket.socket | None:
    """Attach the robot to one end of a new pair and return the other, if it is free."""
    loop = asyncio.get_running_loop()
    ours, theirs = socket.socketpair(type=kind)
    ours.setblocking(False)
    theirs.setblocking(False)

    def hang_up() -> None:
        loop.remove_reader(theirs)
        theirs.close()

    def readable() -> None:
        try:
            data = theirs.recv(4096)
        except ConnectionResetError:
            data = b""
        if data:
            robot.receive(data)
        else:
            robot.drop()

    def send(data: bytes) -> None:
        try:
            theirs.send(data)
        except OSError:
            robot.drop()

    if not robot.attach(Host(port=port, send=send, hang_up=hang_up)):
        ours.close()
        theirs.close()
        return None
    loop.add_reader(theirs, readable)
    return ours
