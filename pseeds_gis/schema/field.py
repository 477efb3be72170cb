"""How a field and a layer are declared. Every output takes its labels and its columns from these."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import Literal

from pseeds_gis.schema.wording import Phrase, declare

Value = str | bool | int | float
#: The unit of a cost: the plan's currency.
MONEY = "currency"


class Use(Flag):
    """Where a field shows besides the GeoPackage and the GIS exports, and how."""

    FILE = 0  #: nowhere else
    MAP = auto()
    BOOK = auto()  #: on its layer's sheet of the workbook
    REPORT = (
        auto()
    )  #: as a further column of its layer's table in the PDF. That of poles is the staking sheet
    RESULT = auto()  #: `evaluate` works it out again, so QGIS's form greys it out
    QUIET = auto()  #: the map does not mention a zero


@dataclass(frozen=True)
class Compared:
    """A row of a comparison: a sum among the quantities, or a worst case among the limits."""

    key: str
    label: str
    how: Literal["sum", "max", "min"]

    def __post_init__(self) -> None:
        declare(self, "label")


@dataclass(frozen=True)
class Field:
    name: str
    default: Value  #: its type is the field's
    label: str
    unit: str = ""
    decimals: int = 0
    meaning: str = ""  #: for the manual, in Markdown
    use: Use = Use.MAP | Use.BOOK
    short: str = ""  #: the label at the head of a column, if that is another
    same_as: str = ""  #: the map does not mention a value that repeats this field's
    compared: Compared | None = None

    def __post_init__(self) -> None:
        declare(self, "label", "short", "unit")

    @property
    def heading(self) -> str:
        label = self.short or self.label
        return label if self.unit in ("", MONEY) else Phrase("{label} ({unit})", label=label, unit=self.unit)

    @property
    def is_number(self) -> bool:
        return not isinstance(self.default, str | bool)

    def but(self, meaning: str = "", use: Use | None = None) -> "Field":
        """The same field in another layer."""
        return replace(self, meaning=meaning or self.meaning, use=self.use if use is None else use)


@dataclass(eq=False)
class Layer(Mapping[str, Value]):
    """As a mapping, it gives the default of each field by name."""

    geometry: str
    meaning: str
    fields: list[Field]
    #: A core layer is written even when empty, so that users' scripts and projects always find it.
    #: The background is the user's own input. The record has no style, and is never exported.
    role: Literal["core", "optional", "background", "record"] = "core"
    named_by: str = ""  #: the field that names a feature, if that is not the first

    def __post_init__(self) -> None:
        self.field = {field.name: field for field in self.fields}

    def __getitem__(self, name: str) -> Value:
        return self.field[name].default

    def __iter__(self) -> Iterator[str]:
        return iter(self.field)

    def __len__(self) -> int:
        return len(self.field)

    def used(self, use: Use) -> list[Field]:
        return [field for field in self.fields if use in field.use]
