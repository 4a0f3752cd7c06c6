"""The smallest robot, for tests of the ways to reach one."""

from simulator.robot import Characteristic, Radio, SimulatedRobot

SERVICE = "0000abc0-0000-1000-8000-00805f9b34fb"
WRITE = "0000abc1-0000-1000-8000-00805f9b34fb"
NOTIFY = "0000abc2-0000-1000-8000-00805f9b34fb"
LONG_SERVICE = "12345678-9abc-def0-1234-56789abcdef0"


class Parrot(SimulatedRobot):
    """Repeats what it hears, in capitals."""

    model = "parrot"
    ports = ("ble", "serial")
    moving = False
    radio = Radio(
        local_name=" Polly",
        service_uuids=(SERVICE, LONG_SERVICE),
        manufacturer_field=b"\xfe\xca\x01\x02",
        write_uuid=WRITE,
        notify_uuid=NOTIFY,
        characteristics=(
            Characteristic(
                service=SERVICE, uuid=WRITE, properties=("write-without-response",)
            ),
            Characteristic(service=LONG_SERVICE, uuid=NOTIFY, properties=("notify",)),
        ),
    )

    def state(self):
        return {"heard": len(self.record.writes)}

    def on_boot(self):
        pass

    def on_bytes(self, data):
        self.send(data.upper())

    def squawk(self, word: str, times: int = 1, loud: bool = False) -> None:
        """Make the parrot speak."""
        self.say(f"says {(word.upper() if loud else word) * times}")
