"""Home Assistant's REST and WebSocket APIs, as its frontend uses them."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from itertools import count
from typing import Any, Self

import aiohttp

from .waiting import until

type Json = dict[str, Any]

FLOWS = "/api/config/config_entries/flow"
OPTIONS_FLOWS = "/api/config/config_entries/options/flow"


class RefusedError(Exception):
    """Home Assistant answered with an error; `details` is all that it said."""

    def __init__(self, details: Json) -> None:
        """Keep the error as it came."""
        super().__init__(details["message"])
        self.details = details


class Client:
    """One logged-in connection."""

    def __init__(
        self, session: aiohttp.ClientSession, socket: aiohttp.ClientWebSocketResponse
    ) -> None:
        """Take over an authenticated session and socket; see `connect`."""
        self.session = session
        self._socket = socket
        self._ids = count(1)
        self._replies: dict[int, asyncio.Future[Json]] = {}
        self._subscriptions: dict[int, asyncio.Queue[Json]] = {}
        self._reader = asyncio.create_task(self._read())

    @classmethod
    async def connect(cls, url: str, token: str) -> Self:
        """Log in with an access token."""
        session = aiohttp.ClientSession(
            url, headers={"Authorization": f"Bearer {token}"}
        )
        try:
            socket = await session.ws_connect("/api/websocket", max_msg_size=0)
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": token})
            if (answer := await socket.receive_json())["type"] != "auth_ok":
                raise RefusedError(answer)
        except BaseException:
            await session.close()
            raise
        return cls(session, socket)

    async def close(self) -> None:
        """Hang up."""
        await self._socket.close()
        await self.session.close()
        await self._reader

    async def request(self, method: str, path: str, body: object = None) -> Any:
        """Make a REST request, and return the JSON of its answer."""
        async with self.session.request(method, path, json=body) as response:
            if not response.ok:
                message = f"{method} {path}: {await response.text()}"
                raise RefusedError({"code": response.status, "message": message})
            return await response.json()

    async def command(self, kind: str, /, **fields: object) -> Any:
        """Send a WebSocket command, and return its result."""
        return await self._exchange(next(self._ids), kind, fields)

    @asynccontextmanager
    async def subscribe(
        self, kind: str, /, **fields: object
    ) -> AsyncIterator[asyncio.Queue[Json]]:
        """Collect what a subscribing command sends."""
        number = next(self._ids)
        self._subscriptions[number] = asyncio.Queue()
        try:
            await self._exchange(number, kind, fields)
            try:
                yield self._subscriptions[number]
            finally:
                if not self._reader.done():
                    await self.command("unsubscribe_events", subscription=number)
        finally:
            del self._subscriptions[number]

    async def call(
        self,
        action: str,
        target: Mapping[str, object] | None = None,
        /,
        *,
        return_response: bool = False,
        **data: object,
    ) -> Any:
        """Perform an action such as `light.turn_on`, and wait until it is done."""
        domain, service = action.split(".")
        result = await self.command(
            "call_service",
            domain=domain,
            service=service,
            target=target or {},
            service_data=data,
            return_response=return_response,
        )
        return result.get("response")

    async def state(self, entity_id: str) -> Json:
        """Fetch an entity's state and attributes."""
        state: Json = await self.request("GET", f"/api/states/{entity_id}")
        return state

    async def wait_for_state(self, entity_id: str, value: str | None = None) -> str:
        """Wait until an entity has this value or, given none, any real one."""

        async def look() -> str | None:
            try:
                seen: str = (await self.state(entity_id))["state"]
            except RefusedError:
                return None
            if value is None:
                return None if seen in {"unknown", "unavailable"} else seen
            return seen if seen == value else None

        return await until(look, f"{entity_id} to be {value or 'known'}")

    async def start_flow(self, handler: str) -> Json:
        """Begin to add an integration by hand, and return the first step."""
        step: Json = await self.request("POST", FLOWS, {"handler": handler})
        return step

    async def start_options_flow(self, entry_id: str) -> Json:
        """Open an entry's options; answer them with `flows=OPTIONS_FLOWS`."""
        step: Json = await self.request("POST", OPTIONS_FLOWS, {"handler": entry_id})
        return step

    async def answer(self, step: Json, fields: Json, flows: str = FLOWS) -> Json:
        """Submit one step of a flow, and return the next."""
        following: Json = await self.request(
            "POST", f"{flows}/{step['flow_id']}", fields
        )
        return following

    async def discoveries(self, handler: str) -> list[Json]:
        """List the discovered devices that wait for their owner's word."""
        flows = await self.command("config_entries/flow/progress")
        return [flow for flow in flows if flow["handler"] == handler]

    async def devices(self) -> list[Json]:
        """List the device registry."""
        devices: list[Json] = await self.command("config/device_registry/list")
        return devices

    async def entities(self, device_id: str) -> list[Json]:
        """List a device's entries in the entity registry."""
        entities = await self.command("config/entity_registry/list")
        return [entity for entity in entities if entity["device_id"] == device_id]

    async def update_device(self, device_id: str, **changes: object) -> None:
        """Change what an owner can, such as `name_by_user` or `area_id`."""
        await self.command(
            "config/device_registry/update", device_id=device_id, **changes
        )

    async def _exchange(self, number: int, kind: str, fields: Json) -> Any:
        reply = self._replies[number] = asyncio.get_running_loop().create_future()
        try:
            await self._socket.send_json({"id": number, "type": kind, **fields})
            message = await reply
        finally:
            del self._replies[number]
        if "error" in message:
            raise RefusedError(message["error"])
        return message.get("result")

    async def _read(self) -> None:
        async for frame in self._socket:
            if frame.type is not aiohttp.WSMsgType.TEXT:
                break
            message = frame.json()
            if message["type"] == "event":
                if queue := self._subscriptions.get(message["id"]):
                    queue.put_nowait(message["event"])
            elif (reply := self._replies.get(message["id"])) and not reply.done():
                reply.set_result(message)
        for reply in self._replies.values():
            if not reply.done():
                reply.set_exception(ConnectionResetError("Home Assistant hung up"))
