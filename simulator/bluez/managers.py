"""The agents and the profiles that clients have registered."""

from dataclasses import dataclass, field
import socket
from typing import override

from dbus_fast import Variant

from .service import Interface, Method, Service, refusal

_CAPABILITIES = (
    "",
    "DisplayOnly",
    "DisplayYesNo",
    "KeyboardDisplay",
    "KeyboardOnly",
    "NoInputNoOutput",
)


class Agents(Interface):
    """One agent for each client."""

    name = "org.bluez.AgentManager1"

    def __init__(self, service: Service) -> None:
        """Start with none."""
        super().__init__(service, "/org/bluez")
        # Paths by client. The first is the default agent, even if it never asked.
        self.paths: dict[str, str] = {}

    def agent_of(self, client: str | None) -> tuple[str, str] | None:
        """Return a client's agent, or else the default one."""
        if client in self.paths:
            return client, self.paths[client]
        return next(iter(self.paths.items()), None)

    @override
    def methods(self) -> dict[str, Method]:
        return {
            "RegisterAgent(os)": self._register,
            "UnregisterAgent(o)": self._unregister,
            "RequestDefaultAgent(o)": self._make_default,
        }

    @override
    def client_left(self, client: str) -> None:
        self.paths.pop(client, None)

    async def _register(self, client: str, path: str, capability: str) -> None:
        if client in self.paths:
            raise refusal("AlreadyExists", "Already Exists")
        if capability not in _CAPABILITIES:
            raise refusal("InvalidArguments", "Invalid arguments in method call")
        self.paths[client] = path

    async def _unregister(self, client: str, path: str) -> None:
        if self.paths.get(client) != path:
            raise refusal("DoesNotExist", "Does Not Exist")
        del self.paths[client]

    async def _make_default(self, client: str, path: str) -> None:
        await self._unregister(client, path)
        self.paths = {client: path} | self.paths


@dataclass(frozen=True)
class Profile:
    """Where a service's connections are handed over."""

    client: str
    path: str
    connects: bool
    needs_key: bool
    # BlueZ keeps a copy of each, and so its link, for as long as the profile lasts.
    sockets: list[socket.socket] = field(default_factory=list)


class Profiles(Interface):
    """One profile for each UUID, on the whole machine."""

    name = "org.bluez.ProfileManager1"

    def __init__(self, service: Service) -> None:
        """Start with none."""
        super().__init__(service, "/org/bluez")
        self.by_uuid: dict[str, Profile] = {}

    @override
    def methods(self) -> dict[str, Method]:
        return {"RegisterProfile(osa{sv})": self._register}

    @override
    def client_left(self, client: str) -> None:
        for uuid in [u for u, it in self.by_uuid.items() if it.client == client]:
            for each in self.by_uuid.pop(uuid).sockets:
                each.close()

    async def _register(
        self, client: str, path: str, uuid: str, options: dict[str, Variant]
    ) -> None:
        if any((it.client, it.path) == (client, path) for it in self.by_uuid.values()):
            raise refusal("AlreadyExists", "Already Exists")
        if uuid in self.by_uuid:
            raise refusal("NotPermitted", "UUID already registered")
        self.by_uuid[uuid] = Profile(
            client,
            path,
            connects=options.get("Role") != Variant("s", "server"),
            needs_key=options.get("RequireAuthentication") != Variant("b", False),
        )
