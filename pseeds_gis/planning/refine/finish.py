"""All that is done to a plan between its search and its layers."""

from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.joints import without_idle_joints
from pseeds_gis.planning.refine.slide import slide_poles
from pseeds_gis.read.layers import Layers


def refined(outcome: Outcome, layers: Layers, fixed: Bools) -> Outcome:
    """The outcome, made cheaper within its limits. The `fixed` nodes stay as they are.

    Nodes and customers keep their rows. Spans and drops that the plan does not use may be gone.
    """
    slides, buried = outcome.settings.construction.slide_poles, outcome.network.nodes["buried"].any()
    if not (slides or buried) or not outcome.used_nodes.any():
        return outcome
    terrain = Terrain(layers, outcome.settings)
    if not layers.sites.empty:  # a transformer must not slide into a forbidden site
        fixed = fixed | (outcome.design.transformer >= 0)
    if buried:
        outcome = without_idle_joints(outcome, terrain, fixed)
    return slide_poles(outcome, terrain, fixed) if slides else outcome
