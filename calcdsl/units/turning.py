"""What a number knows of radians and revolutions. They are no dimensions, so this follows them instead."""

from typing import Literal, NamedTuple

from calcdsl.units.choice import fitting_unit
from calcdsl.units.dimension import LENGTH, PLAIN, RATE, TORQUE, Dimension, Ratio
from calcdsl.units.registry import parse_unit
from calcdsl.units.unit import Unit

Spin = Literal["turns", "angular", "doubled", "count", "unknown"]


class Turning(NamedTuple):
    """Only the rules in `eval/turning` read its fields."""

    angle: Ratio = 0
    pi: Ratio = 0
    from_pi: bool = False
    """Made from π or from a wave number such as sqrt(P/EI), so a plain number is in radians."""
    turns: bool = False
    """Made from rev or rpm, which hold a factor of 2π."""
    counts: Ratio = 0
    """The exponent of Hz or min^-1, which hold none."""
    from_root: bool = False
    """The root of stiffness over mass, or its like: an angular frequency, until a factor joins it."""
    shaft: bool = False
    """Torque times speed or power over speed, where rpm can only mean the angular speed."""
    lead: bool = False
    """Made from a length or a volume for each revolution: that of a screw, or of a pump."""
    with_180: bool = False
    """Has a plain 180 or 360 as a factor."""

    @classmethod
    def of_unit(cls, unit: Unit) -> "Turning":
        counts = int(unit.dimension == RATE and not unit.angle)
        lead = unit.turns and unit.angle == -1 and unit.dimension in (LENGTH, LENGTH.to_the(3))
        return cls(angle=unit.angle, turns=unit.turns, counts=counts, lead=lead)

    @property
    def spin(self) -> Spin:
        """For a value per time: whether it measures radians or counts revolutions."""
        if self.turns and self.angle:
            return "turns"
        if self.pi > 0 and not (self.angle or self.counts or self.turns):
            # The π of a beam's frequency is not that of a revolution.
            return "unknown"
        net = self.angle + self.pi
        if net >= 1:
            return "angular" if net == 1 else "doubled"
        return "count" if self.counts or self.turns or self.angle or self.pi else "unknown"

    @property
    def in_unit(self) -> tuple[Ratio, bool]:
        """What two values must share to be shown in one unit."""
        return self.angle, self.turns

    def is_angle(self, dimension: Dimension) -> bool:
        return self.angle == 1 and self.pi != -1 and dimension == PLAIN

    def is_speed(self, dimension: Dimension) -> bool:
        return bool(self.angle) and dimension == RATE

    def unit_for(self, dimension: Dimension, blocks: frozenset[str]) -> Unit:
        """The unit of a result, with the radians or revolutions that it measures."""
        if self.is_angle(dimension):
            in_radians = "rad" in blocks and not blocks & {"°", "deg"}
            return parse_unit("rev" if self.turns else "rad" if in_radians else "°")
        if dimension == RATE:
            if self.spin in ("turns", "angular"):
                return parse_unit("rpm" if self.spin == "turns" else "rad/s")
            if "Hz" in blocks:
                return parse_unit("Hz")
        if self.angle == 1 and dimension == Dimension(time=-2):
            return parse_unit("rad/s^2")
        unit = fitting_unit(
            dimension, blocks - {"cm"} if self.lead and dimension == TORQUE and self.angle else blocks
        )
        is_stiffness = self.angle == -1 and dimension == TORQUE and blocks.isdisjoint(("s", "min", "rpm"))
        return parse_unit(f"{unit.text}/rad") if is_stiffness and not self.lead else unit


STILL = Turning()
