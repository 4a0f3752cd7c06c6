"""Builds an Alpha 1's files as the reference describes them.

A pose is (angles of servos 1 to 16, travel in ms, whole time in ms).
"""

import struct

STANDING = [90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90]
ARMS_DOWN = [90, 0, 90, 90, 177, *STANDING[5:]]
REACHING = [10, 20, 30, 180, 150, 140, *STANDING[6:]]
# The first pose's whole time needs both of its bytes in an `.hts`.
DANCE = [(STANDING, 400, 5600), (ARMS_DOWN, 40, 40), (REACHING, 240, 260)]
HEADER = (2, 3, 0, 8, 10, 99, 4, 8, 8, 0, 1)


def patched(data, at, new):
    return data[:at] + new + data[at + len(new) :]


def sealed(data):
    """Put right the sum of each frame of an `.hts`."""
    data = bytearray(data)
    for at in range(33, len(data) - 65, 33):
        data[at + 31] = sum(data[at + 2 : at + 31]) % 256
    return bytes(data)


def hts(poses, overstated_ms=0):
    frames = b"".join(
        bytes([0xFB, 0xBF, 1, 1 if number == 1 else 3 if number == len(poses) else 2])
        + struct.pack("<HH", len(poses), number)
        + bytes([*angles, 90, 90, 90, 90, travel // 20])
        + struct.pack(">H", whole // 20 - 2)
        + b"\0\xed"
        for number, (angles, travel, whole) in enumerate(poses, 1)
    )
    length = sum(whole for _, _, whole in poses) + overstated_ms
    return sealed(bytes(33) + frames + bytes(29) + numbers(length))


def numbers(*values):
    return struct.pack(f"<{len(values)}i", *values)


def block(body):
    return numbers(len(body) + 4) * 2 + body


def heading(first_ms, second_ms, name):
    times = struct.pack("<ff", first_ms / 10, second_ms / 10)
    return numbers(7) + times + name.encode("utf-16-le").ljust(60, b"\0")


def pose(angles, travel, whole):
    pairs = b"".join(numbers(*pair) for pair in enumerate(angles, 1))
    return block(heading(travel, whole, "Action") + block(pairs))


def group(poses, start_ms=0, name="", kind=b"motion"):
    end_ms = start_ms + sum(whole for _, _, whole in poses)
    body = numbers(len(poses)) + b"".join(pose(*each) for each in poses)
    return block(heading(start_ms, end_ms, name) + body + numbers(len(kind)) + kind)


def project(*groups, header=HEADER, after=b""):
    timeline = block(numbers(len(groups)) + b"".join(groups))
    body = b"ubx-alpha" + numbers(*header) + timeline + after
    return numbers(len(body) + 4) + body


def aesx(poses, name=""):
    return project(group(poses, name=name))
