"""From the existing network's layers to the base of the candidate graph."""

from pseeds_gis.graph.candidate import CandidateGraph, empty_graph
from pseeds_gis.read.layers import Layers
from pseeds_gis.settings.model import Settings


def build_existing(layers: Layers, settings: Settings) -> CandidateGraph:
    """The existing network and the ready sections; the empty graph when there are none."""
    if layers.existing_lines.empty and layers.existing_transformers.empty and layers.sections.empty:
        return empty_graph(layers)
    raise NotImplementedError("Existing networks and sections are not read yet.")
