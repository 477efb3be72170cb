"""What a search pays for assemblies, before it is known which each pole needs."""

from dataclasses import replace

import numpy as np

from pseeds_gis.construction.assemblies import NEUTRAL_EARTH, duties_cost, station_duties
from pseeds_gis.network.arrays import bools
from pseeds_gis.network.network import Network
from pseeds_gis.planning.problem.equipment import SYSTEM_NAMES
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings
from solver.problem import Problem

#: The duties of the poles along five spans of an ordinary line, and of the pole that it tees off from.
_USUAL, _SPANS = ("LINE", "LINE", "ANGLE", "STRAIN", "END", "TEE"), 5


def with_assemblies_allowed_for(
    problem: Problem, network: Network, catalogue: Catalogue, settings: Settings
) -> Problem:
    """Each span pays for the pole that it leads to, which may stand already, and each site for a station."""
    nodes, sections, units, spans = problem.nodes, problem.sections, problem.transformers, network.spans
    hung = ~bools(spans["buried"] | (spans["kind"] == "jumper"))
    lv, mv = (
        duties_cost([f"{level}-{duty}" for duty in _USUAL], catalogue) / _SPANS for level in ("LV", "MV")
    )
    earth = duties_cost([NEUTRAL_EARTH], catalogue) / _SPANS * (sections.existing < 0)

    def station(system: str, *, buried: bool = False) -> float:
        return duties_cost(station_duties(system, buried=buried), catalogue)

    # A unit that takes another's place needs no station. Only where none can does its type bear the price.
    by_type = network.transformers.empty and not network.nodes["buried"].any() and units.system is not None
    own = np.array([*map(station, SYSTEM_NAMES)])[units.system] if by_type else 0.0
    on_pole = 0.0 if by_type else station(settings.network.systems[0])
    site = np.where(network.nodes["buried"], station("", buried=True), on_pole)
    return replace(
        problem,
        nodes=replace(nodes, site_cost=nodes.site_cost + site),
        sections=replace(
            sections,
            extra_cost=sections.extra_cost + hung * (lv + earth),
            primary_cost=sections.primary_cost + hung * mv,
        ),
        transformers=replace(units, install_cost=units.install_cost + own),
    )
