"""Settings of the existing network, and of what a plan may do to it."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt

from pseeds_gis.settings.base import Section

#: An id that looks like a number may be written without quotes.
Id = Annotated[str, Field(coerce_numbers_to_str=True)]


class ExistingSettings(Section):
    built: str | None = None
    """Folder of a plan whose network stands, and whose customers are existing ones."""
    snap_m: float = Field(1.0, ge=0, le=25)
    """Line ends without a node id join an end, a line or a pole that is this near."""
    gap_m: float = Field(3.0, ge=0, le=25)
    """A line end without ids may stop this short of its pole or junction, where lines would else be dead."""
    transformer_reach_m: float = Field(10.0, ge=0, le=200)
    """A transformer without a node or pole id feeds a line that is this near."""
    customer_reach_m: float = Field(40.0, ge=0, le=1000)
    """A customer without a node or pole id, and not marked new, is connected to a pole that is this near."""
    conductor: str | None = None
    """Catalogue conductor of lines with no known name, resistance or ampacity; the smallest by default."""
    unused_sections: Literal["cheaper", "open", "remove"] = "cheaper"
    """What becomes of a live section that the plan no longer uses."""
    release_idle_transformers: bool = False
    """Let the plan load, move or remove the transformers that feed no LV line."""
    spare_first: bool = False
    """Transformers that stand are loaded before a ground substation is built, even at some extra cost."""
    stock: dict[str, NonNegativeInt] = Field(default_factory=dict)
    """Transformers in the warehouse: catalogue kVA, or kVA and system as in "25 1ph", to number of units."""
    lock_lines: tuple[Id, ...] = ()
    """Ids of existing lines that stay as they are."""
    lock_transformers: tuple[Id, ...] = ()
    """Ids of existing transformers that stay as they are."""
    lock_customers: tuple[Id, ...] = ()
    """Ids of customers whose phases may not change."""
    lock_phases: bool = False
    """No customer's phases may change, new customers' included."""
