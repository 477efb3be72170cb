"""What a plan says of its motors' starts and of its generators and inverters."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from pseeds_gis.graph.existing.sources import sited_sources
from pseeds_gis.network.arrays import Floats, bools, pick
from pseeds_gis.network.network import Network
from pseeds_gis.network.sources import off_grid
from pseeds_gis.planning.assess.breakers import breaker_findings
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.read.layers import GENERATOR, TRANSFORMER
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import motors as say
from pseeds_gis.schema.tables import records
from pseeds_gis.study.study import Study

#: Torque goes with the square of the voltage, and under about two thirds of it a loaded motor may not start.
_STALLING_PCT = 20.0


def dips_pct(outcome: Outcome) -> Floats:
    """Per customer: the dip that its motor gives another, or else that which it meets. NaN with no start."""
    result, has_motor = outcome.evaluation, outcome.loads.start_kva > 0
    root = pick(result.root, outcome.customer_nodes, -1)
    unsolved = [fault.index for fault in result.violations if fault.kind == "diverged"]
    started = result.served & np.isin(root, root[has_motor]) & ~np.isin(root, unsolved)
    return np.where(started, np.where(has_motor, result.caused_dip_pct, result.dip_pct), np.nan)


def motor_fields(outcome: Outcome) -> dict[str, Any]:
    """Of the customers."""
    loads, has_motor, dip_pct = outcome.loads, outcome.loads.start_kva > 0, dips_pct(outcome)
    return {
        "pf": loads.pf,
        "motor_kw": loads.motor_kw,
        "start_x": np.where(has_motor, loads.start_x, np.nan),
        "start_kva": np.where(has_motor, loads.start_kva, np.nan),
        "dip_pct": dip_pct,
        "own_dip": np.where(has_motor & np.isfinite(dip_pct), outcome.evaluation.own_dip_pct, np.nan),
    }


def motor_findings(outcome: Outcome, tables: Mapping[str, gpd.GeoDataFrame]) -> Iterator[Finding]:
    """Nothing for a plan with no motor, generator or inverter."""
    customers, units, rules = tables["customers"], tables["transformers"], outcome.settings.motors
    if count := int((customers["motor_kw"] > 0).sum()):
        yield say.STARTS_CHECKED(
            count=count, multiple=rules.start_multiple, power_factor=rules.start_power_factor
        ).at()
    for motor in records(customers[customers["own_dip"] > _STALLING_PCT]):
        said = say.MOTOR_MAY_STALL(dip_pct=motor.own_dip, torque_pct=(100 - motor.own_dip) ** 2 / 100)
        yield said.at("customers", motor.cust_id, motor.geometry)
    single = (customers["motor_kw"] > rules.three_phase_above_kw) & (customers["phases"].str.len() == 1)
    for motor in records(customers[single]):
        yield say.MOTOR_ON_ONE_PHASE(kw=motor.motor_kw).at("customers", motor.cust_id, motor.geometry)
    for unit in records(units[(units["source"] != TRANSFORMER) & (units["action"] != "remove")]):
        said = (say.GENERATOR_ASSUMED if unit.source == GENERATOR else say.INVERTER_ASSUMED)(
            source_pu=unit.source_pu,
            feed_a=unit.feed_a,
            reactance_pct=outcome.settings.sources.generator_reactance_pct,
        )
        yield said.at("transformers", unit.trafo_id, unit.geometry)
        yield from breaker_findings(outcome, unit)


def site_findings(network: Network, study: Study) -> Iterator[Finding]:
    """Of the sites that cannot be what their layer says."""
    sites, supply = study.layers.sites, bools(network.nodes["mv_source"])
    if not study.is_stored:
        for site in records(sited_sources(sites, network.transformers, study.settings.graph.site_snap_m)):
            yield say.SITED_SOURCE_UNBUILT().at("sites", site.site_id, site.geometry)
    offered = (sites["source"] == TRANSFORMER) & (sites["rule"] == "")
    if offered.any() and supply.any() and not (supply & ~off_grid(network)).any():
        yield say.SITES_UNSUPPLIED().at("sites")
