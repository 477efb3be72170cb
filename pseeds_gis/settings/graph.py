"""Settings of the candidate graph."""

from typing import Literal

from pydantic import Field

from pseeds_gis.settings.base import Section


class GraphSettings(Section):
    max_span_m: float = Field(45.0, gt=0)
    """Longest new span."""
    max_drop_m: float = Field(30.0, gt=0)
    """Longest new service drop, from the pole to the customer's point or nearest wall."""
    max_drops_per_pole: int = Field(8, ge=1)
    """Service drops that one pole may carry."""
    long_drop_factor: float = Field(2.0, ge=1, le=10)
    """Times `max_drop_m` that a drop may measure, with a finding, where no nearer pole can stand."""
    drop_choices: int = Field(5, ge=1)
    """Poles offered to each customer."""
    poles_per_span: int = Field(1, ge=1, le=10)
    """Above 1, more candidate poles are offered near customers. It takes longer, and never costs more."""
    min_pole_spacing_m: float = Field(8.0, gt=0)
    """Least distance from a generated pole to any other."""
    clearance_m: float = Field(1.0, gt=0)
    """Least distance from a generated pole to a footprint or an obstacle."""
    max_offset_m: float = Field(3.0, gt=0)
    """How far a straight span may cut a bend of its street."""
    snap_m: float = Field(2.0, ge=0)
    """A street that ends this near another, short of it or past it, joins it."""
    pole_to_street_m: float = Field(12.0, ge=0)
    """A given pole this near a centre line belongs to that street."""
    off_street_factor: float = Field(1.0, gt=0)
    """Multiplies the price of a new line that follows no street."""
    streets_cross_obstacles: bool = False
    """Spans along a street cross obstacles freely, as the street does."""
    max_connection_m: float = Field(2000.0, gt=0)
    """A small group of customers further than this from the rest and from the primary is left unserved."""
    max_connection_cost: float | None = Field(None, gt=0)
    """The same by price, for each customer of the group: poles, the cheapest conductor and crossings."""
    settlement_customers: int = Field(10, ge=1)
    """A group of this many customers is a settlement, and is served however remote it is."""
    max_link_m: float = Field(5000.0, gt=0)
    """Longest route through empty land between two settlements, and never less than `max_connection_m`."""
    generate_sites: Literal["auto", "always", "never"] = "auto"
    """Whether any pole may take a transformer; `auto` is yes, unless the sites layer lists candidates."""
    site_snap_m: float = Field(10.0, ge=0)
    """A site this near a given pole is on that pole. A forbidden site bars every pole this near."""
    mv_snap_m: float = Field(3.0, ge=0)
    """A pole this near the MV layer is on the existing primary."""
    max_poles: int = Field(2_000_000, ge=1)
    """Most candidate poles that may be generated. Input that needs more is refused."""

    @property
    def given_span_m(self) -> float:
        """Longest new span between two poles whose places the user gave."""
        return self.max_span_m

    @property
    def wall_margin_m(self) -> float:
        """The part of the walls' clearance that is only room for pegging."""
        return 0.0


class Shortened(GraphSettings):
    """As a search sees them, with room left for pegging the poles that it places."""

    true_span_m: float
    margin_m: float

    @property
    def given_span_m(self) -> float:
        return self.true_span_m

    @property
    def wall_margin_m(self) -> float:
        return self.margin_m
