"""A card's end of a real WebSocket."""

import asyncio
from itertools import count

import pytest

from homeassistant.core import HomeAssistant

RENEW_S = 0.1


class Socket:
    """Sends the card's commands, and keeps the descriptions that arrive."""

    def __init__(self, client) -> None:
        self.client = client
        self.descriptions = []
        self._ids = count(1)
        self._replies = {}
        self._reader = asyncio.create_task(self._read())

    async def _read(self):
        async for frame in self.client:
            message = frame.json()
            if message["type"] == "event":
                self.descriptions.append(message["event"])
            else:
                self._replies.pop(message["id"]).set_result(message)

    async def send(self, kind, **fields):
        number = next(self._ids)
        reply = self._replies[number] = asyncio.get_running_loop().create_future()
        await self.client.send_json({"id": number, "type": kind, **fields})
        return await asyncio.wait_for(reply, 5)

    async def command(self, name, bot, /, **fields):
        return await self.send(
            f"hobby_robots/{name}", device_id=bot.device_id, **fields
        )

    async def grip(self, bot):
        reply = await self.command("grip", bot)
        assert reply["success"], reply
        return Hand(self, bot, reply["result"]["grip"])

    async def watch(self, device_id):
        assert (await self.send("hobby_robots/watch", device_id=device_id))["success"]
        return await self.latest()

    async def latest(self):
        await asyncio.sleep(0.5)
        return self.descriptions[-1]

    async def close(self):
        self._reader.cancel()
        await asyncio.wait([self._reader])
        await self.client.close()


class Hand:
    """A hand on the joystick."""

    def __init__(self, socket, bot, grip) -> None:
        self._socket, self._bot, self._grip = socket, bot, grip
        self._taken_at = asyncio.get_running_loop().time()

    async def steer(self, ahead=1, right=0, *, delay=0):
        """Send one renewal, which spends `delay` in the network."""
        sent_at = asyncio.get_running_loop().time() - self._taken_at
        await asyncio.sleep(delay)
        return await self._socket.command(
            "steer",
            self._bot,
            grip=self._grip,
            ahead=ahead,
            right=right,
            sent_at=sent_at,
        )

    async def hold(self, seconds, ahead=1, right=0):
        """Keep renewing, and return the key of the error that ends it, if one does."""
        for _ in range(round(seconds / RENEW_S)):
            if not (reply := await self.steer(ahead, right))["success"]:
                return reply["error"]["translation_key"]
            await asyncio.sleep(RENEW_S)
        return None

    async def release(self):
        reply = await self._socket.command("release", self._bot, grip=self._grip)
        assert reply["success"]


@pytest.fixture
async def connect(house, hass: HomeAssistant, hass_ws_client, hass_access_token):
    """Open a socket. Add the robots first: a test's server takes no routes later."""
    sockets = []

    async def connect(token=hass_access_token):
        sockets.append(Socket(await hass_ws_client(hass, token)))
        return sockets[-1]

    yield connect
    for socket in sockets:
        await socket.close()
