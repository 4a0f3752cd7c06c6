"""One connection slot of the simulated proxy: GATT in ESPHome's messages."""

import asyncio
from collections.abc import Callable
from enum import IntEnum
from functools import partial
from uuid import UUID

from . import ble
from .esphome_api import ApiClient, Message, pb
from .robot import Host, SimulatedRobot

PROPERTY_BITS = {
    "broadcast": 0x01,
    "read": 0x02,
    "write-without-response": 0x04,
    "write": 0x08,
    "notify": 0x10,
    "indicate": 0x20,
}


class Error(IntEnum):
    """The status codes that an ESP32 passes on."""

    NOT_CONNECTED = -1
    NONE = 0
    INVALID_HANDLE = 0x01
    READ_NOT_PERMITTED = 0x02
    WRITE_NOT_PERMITTED = 0x03
    LINK_TIMEOUT = 0x08
    CONNECT_FAILED = 0x85


def _halves(uuid: str) -> tuple[int, int]:
    return divmod(UUID(uuid).int, 1 << 64)


class Slot:
    """A connection to one address, from the first attempt to the end."""

    def __init__(
        self,
        client: ApiClient,
        address: int,
        robot: SimulatedRobot | None,
        on_free: Callable[[int], None],
    ) -> None:
        """Start to connect; `robot` is None where nothing has the address."""
        self._client = client
        self._address = address
        self._robot = robot
        self._on_free = on_free
        self._leaving = self._closed = False
        # A notification needs both the proxy's subscription and the robot's descriptor.
        self._forwarded: set[int] = set()
        self._enabled: set[int] = set()
        self._host = Host(
            port="ble",
            send=self._notify,
            hang_up=lambda: self.close(Error.LINK_TIMEOUT),
        )
        self._attempt = asyncio.create_task(self._connect())

    @property
    def robot(self) -> SimulatedRobot | None:
        """The robot, while it is connected."""
        return self._robot if self._robot and self._robot.host is self._host else None

    def disconnect(self) -> None:
        """End the connection behind all that was written, or the attempt at once."""
        if robot := self.robot:
            self._leaving = True
            robot.path.carry_surely(self.close)
        else:
            self.close()

    def close(self, error: Error = Error.NONE) -> None:
        """End the connection or the attempt, and give the slot back."""
        if self._closed:
            return
        self._closed = True
        self._attempt.cancel()
        if robot := self.robot:
            robot.release(self._host)
        self._reply(pb.BluetoothDeviceConnectionResponse, error=error)
        self._on_free(self._address)

    def confirm(self) -> None:
        """Tell the client that the connection stands, if it does."""
        if (robot := self.robot) and not self._leaving:
            self._reply(
                pb.BluetoothDeviceConnectionResponse, connected=True, mtu=ble.mtu(robot)
            )

    def serve(self, robot: SimulatedRobot, request: Message) -> None:
        """Answer one GATT request, by way of the robot's path if it goes on the air."""
        handle = request.handle
        match request:
            case pb.BluetoothGATTNotifyRequest():
                _switch(self._forwarded, handle, on=request.enable)
                self._reply(pb.BluetoothGATTNotifyResponse, handle=handle)
            case pb.BluetoothGATTWriteRequest():
                self._write(robot, request)
            case pb.BluetoothGATTReadRequest():
                robot.path.carry(partial(self._read, robot, handle))
            case _:
                robot.path.carry(partial(self._use_descriptor, robot, request))

    async def _connect(self) -> None:
        if await ble.connect(self._robot, self._host):
            self.confirm()
        else:
            self.close(Error.CONNECT_FAILED)

    def list_services(self, table: list[ble.Service]) -> None:
        """Send a GATT table, which need not be the one that the robot has now."""
        services = []
        for service in table:
            listed = pb.BluetoothGATTService(
                uuid=_halves(service.uuid), handle=service.handle
            )
            for attribute in service.attributes:
                properties = attribute.characteristic.properties
                characteristic = listed.characteristics.add(
                    uuid=_halves(attribute.characteristic.uuid),
                    handle=attribute.handle,
                    properties=sum(PROPERTY_BITS[name] for name in properties),
                )
                if attribute.cccd_handle is not None:
                    characteristic.descriptors.add(
                        uuid=_halves(ble.CCCD_UUID), handle=attribute.cccd_handle
                    )
            services.append(listed)
        self._reply(pb.BluetoothGATTGetServicesResponse, services=services)
        self._reply(pb.BluetoothGATTGetServicesDoneResponse)

    def _write(self, robot: SimulatedRobot, request: Message) -> None:
        handle = request.handle
        answer = partial(self._refuse, handle, Error.WRITE_NOT_PERMITTED)
        if (target := ble.characteristic_at(robot.radio, handle)) is None:
            answer = partial(self._refuse_handle, robot, handle)
        elif ble.write(robot, target, request.data, response=request.response):
            answer = partial(self._reply, pb.BluetoothGATTWriteResponse, handle=handle)
        if request.response:
            robot.path.carry(answer)

    def _read(self, robot: SimulatedRobot, handle: int) -> None:
        if (target := ble.characteristic_at(robot.radio, handle)) is None:
            self._refuse_handle(robot, handle)
        elif "read" in target.properties:
            self._reply(pb.BluetoothGATTReadResponse, handle=handle)
        else:
            self._refuse(handle, Error.READ_NOT_PERMITTED)

    def _use_descriptor(self, robot: SimulatedRobot, request: Message) -> None:
        handle = request.handle
        if not ble.has_cccd_at(robot.radio, handle):
            self._refuse_handle(robot, handle)
        elif isinstance(request, pb.BluetoothGATTWriteDescriptorRequest):
            _switch(self._enabled, handle, on=any(request.data))
            self._reply(pb.BluetoothGATTWriteResponse, handle=handle)
        else:
            value = bytes((handle in self._enabled, 0))
            self._reply(pb.BluetoothGATTReadResponse, handle=handle, data=value)

    def _notify(self, data: bytes) -> None:
        if (robot := self.robot) is None:
            return
        for attribute in ble.attributes(robot.radio):
            if (
                attribute.characteristic.uuid == robot.radio.notify_uuid
                and attribute.handle in self._forwarded
                and attribute.cccd_handle in self._enabled
            ):
                self._reply(
                    pb.BluetoothGATTNotifyDataResponse,
                    handle=attribute.handle,
                    data=data,
                )

    def _refuse_handle(self, robot: SimulatedRobot, handle: int) -> None:
        if robot.radio.hangs_up_on_bad_handle:
            self.close(Error.LINK_TIMEOUT)
        else:
            self._refuse(handle, Error.INVALID_HANDLE)

    def _refuse(self, handle: int, error: Error) -> None:
        self._reply(pb.BluetoothGATTErrorResponse, handle=handle, error=error)

    def _reply(self, kind: Callable[..., Message], **fields: object) -> None:
        self._client.send(kind(address=self._address, **fields))


def _switch(handles: set[int], handle: int, *, on: bool) -> None:
    if on:
        handles.add(handle)
    else:
        handles.discard(handle)
