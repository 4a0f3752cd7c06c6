"""BlueZ's name on the bus: its objects, and the calls that go to and from them."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from typing import Any, ClassVar

from dbus_fast import DBusError, Message, MessageType, Variant
from dbus_fast.aio import MessageBus

_DBUS = "org.freedesktop.DBus"
_MANAGER = f"{_DBUS}.ObjectManager"
_PROPERTIES = f"{_DBUS}.Properties"

# It is given the caller's name, and then the call's arguments.
type Method = Callable[..., Awaitable[None]]


def refusal(name: str, text: str) -> DBusError:
    """Return one of BlueZ's errors."""
    return DBusError(f"org.bluez.Error.{name}", text)


class Interface:
    """One interface of one object."""

    name: ClassVar[str]

    def __init__(self, service: Service, path: str, **properties: Variant) -> None:
        """Take the properties that it starts with."""
        self.service = service
        self.path = path
        self.properties = properties

    def methods(self) -> dict[str, Method]:
        """Return its methods by name and signature, as in `RemoveDevice(o)`."""
        return {}

    def client_left(self, client: str) -> None:
        """Drop what a connection had, now that it has closed."""

    def __getitem__(self, name: str) -> Any:
        """Return a property's value, or None while it has none."""
        return self.properties[name].value if name in self.properties else None

    def change(self, *gone: str, **changed: Variant) -> None:
        """Remove and set properties, and announce what is new."""
        changed = {k: v for k, v in changed.items() if self.properties.get(k) != v}
        removed = [name for name in gone if self.properties.pop(name, None)]
        self.properties |= changed
        if changed or removed:
            member, body = f"{_PROPERTIES}.PropertiesChanged", [changed, removed]
            self.service.signal(self.path, member, "sa{sv}as", self.name, *body)


class Service:
    """Passes each call to its object, with the name of the caller."""

    def __init__(self, address: str) -> None:
        """Take the address of a bus."""
        self.objects: dict[str, dict[str, Interface]] = {}
        # The name of each method that has been called.
        self.calls: list[str] = []
        self._bus = MessageBus(address, negotiate_unix_fd=True)
        self._tasks: set[asyncio.Task[None]] = set()

    async def start(self) -> None:
        """Take BlueZ's name."""
        await self._bus.connect()
        self._bus.add_message_handler(self._receive)
        rule = f"sender='{_DBUS}',member='NameOwnerChanged'"
        await self.ask(_DBUS, "/", f"{_DBUS}.AddMatch", "s", rule)
        await self._bus.request_name("org.bluez")

    async def stop(self) -> None:
        """Leave the bus, as a BlueZ that ends does."""
        # A call that is cut short can start a timer as it ends.
        while self._tasks:
            for task in self._tasks:
                task.cancel()
            await asyncio.wait(self._tasks)
        self._bus.disconnect()
        # The bus may have ended first.
        with suppress(EOFError, OSError):
            await self._bus.wait_for_disconnect()  # type: ignore[no-untyped-call]

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Do something until it is done, or BlueZ ends."""
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
        return task

    def add(self, it: Interface) -> None:
        """Show an interface."""
        self.objects.setdefault(it.path, {})[it.name] = it
        body = it.path, {it.name: it.properties}
        self.signal("/", f"{_MANAGER}.InterfacesAdded", "oa{sa{sv}}", *body)

    def remove(self, path: str) -> None:
        """Withdraw an object."""
        names = list(self.objects.pop(path))
        self.signal("/", f"{_MANAGER}.InterfacesRemoved", "oas", path, names)

    def signal(self, path: str, member: str, signature: str, *body: object) -> None:
        """Tell whoever listens."""
        interface, _, member = member.rpartition(".")
        self._bus.send(Message.new_signal(path, interface, member, signature, [*body]))

    async def ask(
        self,
        client: str,
        path: str,
        method: str,
        signature: str,
        *body: object,
        descriptor: int | None = None,
    ) -> list[Any] | None:
        """Call a client, and return its answer, or None if it refuses."""
        interface, _, member = method.rpartition(".")
        call = Message(
            client,
            path,
            interface,
            member,
            signature=signature,
            body=[*body],
            unix_fds=[] if descriptor is None else [descriptor],
        )
        reply = await self._bus.call(call)
        return None if reply.error_name else reply.body

    def _receive(self, message: Message) -> Message | bool:
        if message.member == "NameOwnerChanged" and not message.body[2]:
            for interfaces in list(self.objects.values()):
                for each in interfaces.values():
                    each.client_left(message.body[0])
        if message.message_type is not MessageType.METHOD_CALL:
            return False
        if (message.path, message.member) == ("/", "GetManagedObjects"):
            everything = {
                path: {name: each.properties for name, each in interfaces.items()}
                for path, interfaces in self.objects.items()
            }
            return Message.new_method_return(message, "a{oa{sa{sv}}}", [everything])
        self.spawn(self._answer(message))
        return True

    async def _answer(self, call: Message) -> None:
        self.calls.append(str(call.member))
        try:
            await self._method(call)(call.sender, *call.body)
        except DBusError as error:
            self._bus.send(Message.new_error(call, error.type, error.text))
        else:
            self._bus.send(Message.new_method_return(call))

    def _method(self, call: Message) -> Method:
        if call.path not in self.objects:
            raise DBusError(f"{_DBUS}.Error.UnknownObject", f"No {call.path}")
        interface = self.objects[call.path].get(str(call.interface))
        wanted = f"{call.member}({call.signature})"
        if interface is None or wanted not in interface.methods():
            raise DBusError(f"{_DBUS}.Error.UnknownMethod", f"No {wanted}")
        return interface.methods()[wanted]
