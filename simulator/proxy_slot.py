"""One connection slot of the simulated proxy: GATT in ESPHome's messages."""

import asyncio
from collections.abc import Callable
from enum import IntEnum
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
        self._table = ble.gatt_table(robot.radio) if robot else []
        self._attributes = [a for service in self._table for a in service.attributes]
        # A notification needs both the proxy's ear and the robot's descriptor.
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

    def close(self, error: Error = Error.NONE) -> None:
        """End the connection or the attempt, and give the slot back."""
        self._attempt.cancel()
        if robot := self.robot:
            robot.detach()
        self._reply(pb.BluetoothDeviceConnectionResponse, error=error)
        self._on_free(self._address)

    def confirm(self) -> None:
        """Tell the client that the connection stands, if it does."""
        if self.robot:
            self._reply(
                pb.BluetoothDeviceConnectionResponse, connected=True, mtu=ble.MTU
            )

    def serve(self, robot: SimulatedRobot, request: Message) -> None:
        """Answer one GATT request."""
        match request:
            case pb.BluetoothGATTGetServicesRequest():
                self._list_services()
            case pb.BluetoothGATTNotifyRequest(handle=handle):
                _switch(self._forwarded, handle, on=request.enable)
                self._reply(pb.BluetoothGATTNotifyResponse, handle=handle)
            case pb.BluetoothGATTWriteDescriptorRequest(handle=handle):
                if any(each.cccd_handle == handle for each in self._attributes):
                    _switch(self._enabled, handle, on=any(request.data))
                    self._reply(pb.BluetoothGATTWriteResponse, handle=handle)
                else:
                    self._refuse(handle, Error.INVALID_HANDLE)
            case pb.BluetoothGATTWriteRequest():
                self._write(robot, request)
            case _:
                self._refuse(request.handle, Error.READ_NOT_PERMITTED)

    async def _connect(self) -> None:
        if await ble.connect(self._robot, self._host):
            self.confirm()
        else:
            self.close(Error.CONNECT_FAILED)

    def _list_services(self) -> None:
        services = []
        for service in self._table:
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
        target = next((a for a in self._attributes if a.handle == handle), None)
        accepted = target is not None and ble.write(
            robot, target.characteristic, request.data, response=request.response
        )
        if not request.response:
            return
        if accepted:
            self._reply(pb.BluetoothGATTWriteResponse, handle=handle)
        else:
            self._refuse(
                handle, Error.WRITE_NOT_PERMITTED if target else Error.INVALID_HANDLE
            )

    def _notify(self, data: bytes) -> None:
        for attribute in self._attributes:
            if (
                self._robot is not None
                and attribute.characteristic.uuid == self._robot.radio.notify_uuid
                and attribute.handle in self._forwarded
                and attribute.cccd_handle in self._enabled
            ):
                self._reply(
                    pb.BluetoothGATTNotifyDataResponse,
                    handle=attribute.handle,
                    data=data,
                )

    def _refuse(self, handle: int, error: Error) -> None:
        self._reply(pb.BluetoothGATTErrorResponse, handle=handle, error=error)

    def _reply(self, kind: Callable[..., Message], **fields: object) -> None:
        self._client.send(kind(address=self._address, **fields))


def _switch(handles: set[int], handle: int, *, on: bool) -> None:
    if on:
        handles.add(handle)
    else:
        handles.discard(handle)
