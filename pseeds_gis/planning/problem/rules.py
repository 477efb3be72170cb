"""The rules of risk, generation and protection, as limits of a problem."""

from dataclasses import replace

from pseeds_gis.network.network import Network
from pseeds_gis.planning.problem.fuses import with_fuses
from pseeds_gis.planning.problem.loads import customer_loads
from pseeds_gis.read.layers import Catalogue
from pseeds_gis.settings.model import Settings
from solver import Problem


def with_rules(problem: Problem, graph: Network, catalogue: Catalogue, settings: Settings) -> Problem:
    """The problem with those of the rules that are on."""
    loads = customer_loads(graph.customers, settings)
    customers = replace(problem.customers, sigma_kva=loads.sigma_kva, pv_kw=loads.pv_kw.copy())
    electrical = replace(
        problem.electrical,
        risk_z=settings.network.risk_z,
        light_load=settings.generation.light_load,
        pv_output=settings.generation.output,
    )
    return with_fuses(
        replace(problem, customers=customers, electrical=electrical), graph.spans, catalogue, settings
    )
