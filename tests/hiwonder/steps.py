"""What the tests of all boards do and look at."""

from pytest_homeassistant_custom_component.common import async_capture_events

STOCK = ["learm", "xarm", "lsc", "bus_controller"]
OPEN_SOURCE = ["hiwonder_open", "learm_ai"]
ALL = STOCK + OPEN_SOURCE
STOP = "55 55 02 07"


def frames(bot):
    """Cut what reached the board into frames."""
    stream, found = b"".join(bot.sent()), []
    while (at := stream.find(b"\x55\x55")) >= 0:
        end = at + 2 + stream[at + 2]
        found.append(stream[at:end])
        stream = stream[end:]
    return found


def orders(bot):
    """List the frames but for polls."""
    return [frame.hex(" ") for frame in frames(bot) if frame[3] not in (15, 21)]


def moves(bot):
    return [frame for frame in frames(bot) if frame[3] == 3]


def take(record):
    """Empty the record of hazards or of violations, and return what it held."""
    held = list(record)
    record.clear()
    return held


def angle(bot, servo):
    state = bot.state("number", f"joint_{servo}")
    return None if state == "unknown" else float(state)


def watch_finishes(bot):
    """Return a function that lists the animations that have finished."""
    entity_id = bot.entity_id("event", "animation")
    changes = async_capture_events(bot.hass, "state_changed")
    return lambda: [
        change.data["new_state"].attributes["animation"]
        for change in changes
        if change.data["entity_id"] == entity_id
    ]


def lose_write(bot, starting, *, drop=False):
    """Lose the next write that starts with these bytes, and perhaps the link too."""
    sim, receive = bot.sim, bot.sim.receive

    def lossy(data):
        if not data.startswith(bytes.fromhex(starting)):
            return receive(data)
        del sim.receive
        return sim.drop() if drop else None

    sim.receive = lossy
