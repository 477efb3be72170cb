"""Latitudes and longitudes in degrees, minutes and seconds, in their usual spellings."""

import re
import unicodedata
from dataclasses import dataclass

#: Letter to the axis and the sign. O is oeste or ouest, and L is leste.
_HEMISPHERES = {"N": ("y", 1), "S": ("y", -1), "E": ("x", 1), "L": ("x", 1), "W": ("x", -1), "O": ("x", -1)}
_SIDE_WORDS = "NORTH|NORTE|NORD|SOUTH|SUR|SUL|SUD|EAST|ESTE|EST|LESTE|WEST|OESTE|OUEST|OVEST"
_SIDE = f"(?:{_SIDE_WORDS}|[NSELWO])"
#: A bare S after a heading may be its seconds.
_HEADING = re.compile(rf"(.+?)(?:[\s_(\[]+((?i:{_SIDE_WORDS}))|[\s_]*[(\[°\u00ba]+\s*([NSEWO]))[)\]]?")
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<sign>[+-])?\s*(?P<d>{_NUMBER})"
    rf"(?:(?:\s*[°:-]\s*|\s+)(?P<m>{_NUMBER})(?:(?:\s*[':-]\s*|\s+)(?P<s>{_NUMBER})\s*\"?|\s*')?|\s*°)?"
    rf"\s*(?P<after>{_SIDE})?"
)
_MARKS = (
    (r"OST$", "E"),
    (r"(?<=[NSEWO])\.$", ""),
    (r"(?<=\d)O(?=\s*\d)", "°"),  # a raised o that has lost its format
    ("SÜD", "S"),
    (r"[\u00ba\u02da*]|DEG(?:REES?)?\.?|(?<=\d)\s*D(?=[\s\d])", "°"),
    (r"[\u2032\u2019\u2018\u00b4`]|MIN\.?", "'"),
    (r"''|[\u2033\u201d\u201c]|SE[CG]\.?", '"'),
    (r"(?<=\d)M\s*([\d.,]+)S", r"'\1" + '"'),  # 5d49m12s, whose s is not south
    (r"(?<=\d)M", "'"),
    (r"(['\"°])([.,]\d+)", r"\2\1"),  # 12".3, as surveyors write it
    (r'(?<=\d)"(\d+)', r'.\1"'),
    (r"[\u2212\u2013]", "-"),
)
_DEGREES = re.compile(r"[+-]?[\d.]+\s*[°\u00ba]")
_LARGEST = {"y": 90, "x": 180, "": 360}


@dataclass(frozen=True)
class Angle:
    degrees: float
    axis: str  #: "x" or "y" where a hemisphere says so, else ""


def read_angle(text: str) -> Angle | None:
    text = text.upper().strip()
    for mark, plain in _MARKS:
        text = re.sub(mark, plain, text)
    parts = _ANGLE.fullmatch(unicodedata.normalize("NFKC", text))
    if not parts or (parts["before"] and parts["after"]):
        return None
    side = (parts["before"] or parts["after"] or "")[:1]
    axis, sign = _HEMISPHERES.get(side, ("", 1))
    if side and parts["sign"] == "-" and sign > 0:
        return None
    written = [part.replace(",", ".") for part in parts.group("d", "m", "s") if part]
    degrees, *rest = map(float, written)
    if any("." in part for part in written[:-1]) or any(part > 60 for part in rest):
        return None
    value = degrees + sum(part / 60**place for place, part in enumerate(rest, 1))
    return Angle(-value if parts["sign"] == "-" else sign * value, axis) if value <= _LARGEST[axis] else None


def split_hemisphere(heading: str) -> tuple[str, int]:
    """`Latitud Sur` or `Long (°W)` without its hemisphere, and the sign that this gives."""
    parts = _HEADING.fullmatch(heading)
    return (parts[1], _HEMISPHERES[(parts[2] or parts[3])[0].upper()][1]) if parts else (heading, 1)


def read_position(text: str) -> tuple[float, float] | None:
    """Longitude and latitude from one cell. Latitude is first, unless hemispheres say otherwise.

    A survey form's point has its height and accuracy after them.
    """
    text = text.strip().strip("[]()")
    decimals = re.fullmatch(r"([+-]?\d+\.\d+)[\s,;]+([+-]?\d+\.\d+)(?:[\s,;]+[+-]?[\d.]+){0,2}", text)
    if decimals:
        return float(decimals[2]), float(decimals[1])
    found = set()
    for gap in re.finditer(r"\s*[,;/]\s*|\s+|(?<=[NSEWO])(?=\d)", text[:80]):
        first, second = read_angle(text[: gap.start()]), read_angle(text[gap.end() :])
        if first and second and {first.axis, second.axis} == {"x", "y"}:
            x, y = (first, second) if first.axis == "x" else (second, first)
            found.add((x.degrees, y.degrees))
        elif first and second and not first.axis + second.axis and _DEGREES.match(text, gap.end()):
            found.add((second.degrees, first.degrees))
    return found.pop() if len(found) == 1 else None
