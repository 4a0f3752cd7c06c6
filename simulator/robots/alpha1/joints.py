"""The sixteen bus servos."""

from dataclasses import dataclass

STANDING = (90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90)
LEGS = range(7, 17)


@dataclass
class Joint:
    """One servo, on its way from one angle to another."""

    origin_deg: float
    target_deg: float
    started: float = 0.0
    arrives: float = 0.0
    limp: bool = False
    # False for a servo that has faulted or lost its cable.
    answers: bool = True
    offset: int = 0

    def angle(self, now: float) -> float:
        """Tell where the servo is."""
        if now >= self.arrives:
            return self.target_deg
        share = (now - self.started) / (self.arrives - self.started)
        return self.origin_deg + (self.target_deg - self.origin_deg) * share

    def move(self, degrees: float, now: float, seconds: float) -> None:
        """Power the servo and send it to an angle."""
        self.origin_deg, self.target_deg = self.angle(now), degrees
        self.started = now
        self.arrives = now if degrees == self.origin_deg else now + seconds
        self.limp = False

    def release(self, now: float) -> None:
        """Cut the servo's power where it is."""
        self.move(self.angle(now), now, 0)
        self.limp = True
