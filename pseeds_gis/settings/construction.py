"""Settings of how a network is built: where poles stand, what spans keep clear of, and what is buried."""

from typing import Literal

from pydantic import Field

from pseeds_gis.settings.base import Section


class ConstructionSettings(Section):
    verge: bool = False
    """New poles stand beside the carriageway and clear of corners, and road crossings are priced."""
    verge_m: float = Field(0.5, ge=0, le=20)
    """From the edge of the carriageway to a pole."""
    unknown_offset_m: float = Field(4.0, gt=0, le=30)
    """From the centre line to a pole, in a street with no width and no class that gives one."""
    least_offset_m: float = Field(2.0, gt=0, le=30)
    """No new pole is nearer to a centre line, however close the houses are."""
    corner_m: float = Field(3.0, ge=0, le=20)
    """A pole keeps this much further from the middle of a junction than from a centre line."""
    wall_clearance_m: float = Field(0.0, ge=0, le=10)
    """Least distance from a new LV or MV span to a footprint. With 0, a span only keeps off the roof."""
    avoid_roofs: bool = False
    """A drop passes over another's roof only as a last resort, with a price and a finding."""
    stays: bool = False
    """Count and price the stays of new poles, so that the search prefers straight lines."""
    anchor_m: float = Field(4.0, gt=0, le=30)
    """From a pole to its stay's anchor. One that falls in a carriageway or a footprint has a finding."""
    slide_poles: bool = False
    """After the search, move generated poles to where they save a pole, a stay or cable."""
    placement: Literal["overhead", "buried"] = "overhead"
    """Of new lines, except along a street whose `placement` column says otherwise."""
    service_joints: bool = False
    """Houses hang on buried joints, and a pillar is set only where fuses stand."""
    follow_streets: bool = False
    """A buried main leaves the streets only for what they cannot reach, and takes no short cuts."""
