"""The unit for a result whose author named none: one that fits the units it was computed from."""

from collections.abc import Iterable
from functools import lru_cache

from calcdsl.units import dimension as dim
from calcdsl.units.dimension import Dimension, Ratio
from calcdsl.units.registry import parse_unit
from calcdsl.units.unit import ONE, Unit

_IMPLIED = {
    "Nm": ("N", "m"),
    "kNm": ("kN", "m"),
    "Nmm": ("N", "mm"),
    "hp": ("hp", "lbf", "ft"),
    "psi": ("lbf", "in"),
    "ksi": ("kip", "in"),
    "kpsi": ("kip", "in"),
    "Mpsi": ("kip", "in"),
    "ksf": ("ksf", "kip", "ft"),
    "klf": ("kip", "ft"),
    "plf": ("lbf", "ft"),
    "pcf": ("lbf", "ft"),
    "pci": ("lbf", "in"),
}
_STRESSES = {
    ("N", "m"): "Pa",
    ("kN", "m"): "kPa",
    ("MN", "m"): "MPa",
    ("N", "mm"): "MPa",
    ("kN", "mm"): "MPa",
    ("MN", "mm"): "MPa",
    ("N", "cm"): "MPa",
    ("kN", "cm"): "MPa",
    ("lbf", "in"): "psi",
    ("kip", "in"): "ksi",
}
_US_LENGTHS = ("in", "inch", "ft", "yd")


def building_blocks(unit: Unit) -> frozenset[str]:
    """The symbols of a typed unit that results may be built from."""
    found = [block for symbol, _ in unit.parts for block in _IMPLIED.get(symbol, (symbol,))]
    # The metre of 9.81 m/s² says nothing of the size of the part.
    if unit.dimension == dim.ACCELERATION:
        return frozenset()
    return frozenset(found)


def _smallest(blocks: Iterable[str], dimension: Dimension, default: str, floor: float = 0) -> str:
    units = [parse_unit(symbol) for symbol in sorted(blocks)]
    fitting = [u for u in units if u.dimension == dimension and not u.angle and u.factor >= floor]
    return min(fitting, key=lambda unit: unit.factor).text if fitting else default


def compose(powers: Iterable[tuple[str, Ratio]]) -> Unit:
    def raised(symbol: str, power: Ratio) -> str:
        return (
            symbol if power == 1 else f"{symbol}^{power}" if power.denominator == 1 else f"{symbol}^({power})"
        )

    powers = [(symbol, power) for symbol, power in powers if power]
    above = [raised(symbol, power) for symbol, power in powers if power > 0]
    below = [raised(symbol, -power) for symbol, power in powers if power < 0]
    if not above:
        return parse_unit("*".join(raised(symbol, power) for symbol, power in powers))
    if not below:
        return parse_unit("*".join(above))
    return parse_unit("*".join(above) + (f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"))


@lru_cache(maxsize=4096)
def fitting_unit(dimension: Dimension, blocks: frozenset[str]) -> Unit:
    if dimension == dim.PLAIN:
        return ONE
    if dimension == dim.GAUGE:
        return parse_unit(_smallest(blocks, dim.GAUGE, "barg"))
    if dimension.own:
        return compose([*dimension.own, *fitting_unit(dimension._replace(own=()), blocks).parts])
    stress = _smallest(blocks, dim.STRESS, "")
    length = _smallest(blocks, dim.LENGTH, "mm" if stress in ("MPa", "GPa") else "m", floor=9e-4)
    force = _smallest(blocks, dim.FORCE, "lbf" if length in _US_LENGTHS else "N")
    if dimension == dim.STRESS:
        usual = _STRESSES.get((force, length))
        if usual and (length != "m" or not stress):
            return parse_unit(usual)
        if stress:
            return parse_unit(stress)
    if dimension.current and (electric := [s for s in ("V", "Ω") if parse_unit(s).dimension == dimension]):
        return parse_unit(electric[0])
    if dimension == dim.POWER:
        return parse_unit(_smallest(blocks, dim.POWER, "kW" if force == "kN" else "W"))
    if dimension == dim.TORQUE and not _smallest(blocks, dim.FORCE, ""):
        energies = {"J", "kJ", "MJ", "GJ", "Wh", "kWh", "MWh", "GWh"} & blocks
        if energies:
            return parse_unit(_smallest(energies, dim.TORQUE, "J"))
        if "h" in blocks and _smallest(blocks, dim.POWER, ""):
            return parse_unit("kWh")
        if not stress:
            length = "m" if force == "N" else length
    time = _smallest(blocks, dim.TIME, "s") if dimension.only_time or dimension.time == -1 else "s"
    rest = [("K", dimension.temperature), ("A", dimension.current), ("mol", dimension.amount)]
    if dimension.mass and dimension.time == -3 * dimension.mass:
        return compose([("W", dimension.mass), ("m", dimension.length - 2 * dimension.mass), *rest])
    if dimension.mass and dimension.time == -2 * dimension.mass:
        return compose([(force, dimension.mass), (length, dimension.length - dimension.mass), *rest])
    if dimension.mass or dimension.time:
        length = "ft" if length in _US_LENGTHS else "m"
    mass = _smallest(blocks, dim.MASS, "kg")
    return compose([(mass, dimension.mass), (length, dimension.length), (time, dimension.time), *rest])
