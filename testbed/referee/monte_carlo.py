"""What a plan's limits are when every customer's demand is drawn at random."""

from dataclasses import dataclass

import numpy as np

from testbed.referee.network import KVA, has_phases


@dataclass(frozen=True)
class AtRisk:
    """Each figure is the one that is exceeded in the plan's own share of the draws."""

    drop_pct: np.ndarray  #: per customer, at its meter, on whichever phase is lowest in each draw
    phase_drop_pct: np.ndarray  #: the same with each phase counted alone, as `risk_drop` is defined
    stated_drop_pct: np.ndarray  #: its `risk_drop`
    winding_pct: np.ndarray  #: per transformer
    line_pct: np.ndarray  #: per line, of its ampacity

    @property
    def mean_error(self):
        """Of `risk_drop`, in points. Errors of opposite sign do not cancel."""
        return float(np.abs(self.stated_drop_pct - self.drop_pct).mean())


def draw_demand(folder, draws=4000, seed=0, risk_pct=None):
    """Demand is gamma, with each customer's mean and `sigma_kva`."""
    rng, held = np.random.default_rng(seed), 1 - (risk_pct or folder.summary["network"]["risk_pct"]) / 100
    drops, phase_drops, stated, windings, lines = [], [], [], [], []
    for circuit in folder.circuits:
        customers, volts_ln = circuit.customers, circuit.unit.volts_ln
        mean_kva, sigma_kva = customers[KVA].to_numpy(), customers["sigma_kva"].to_numpy()
        varies = (sigma_kva > 0) & (mean_kva.sum(axis=1) > 0)
        shape = (mean_kva.sum(axis=1)[varies] / sigma_kva[varies])[:, None] ** 2
        factor = np.ones((len(customers), draws))
        factor[varies] = rng.gamma(shape, 1 / shape, (varies.sum(), draws))
        kva = mean_kva[:, :, None] * factor[:, None, :]
        volts, amps = circuit.flow(circuit.at_nodes(kva))
        for row, (node, ohm, phases) in enumerate(
            zip(customers["node"], customers["service_ohm"], has_phases(customers["phases"]), strict=True)
        ):
            drawn = circuit.load_amps(kva[row, phases], volts[node, phases])
            at_meter = np.abs(volts[node, phases] - ohm * (drawn + drawn.sum(axis=0)))
            drop_pct = 100 * (1 - at_meter / volts_ln)
            drops.append(np.quantile(drop_pct.max(axis=0), held))
            phase_drops.append(np.quantile(drop_pct, held, axis=1).max())
        stated += list(customers["risk_drop"])
        wires = np.concatenate([amps, amps.sum(axis=1, keepdims=True)], axis=1)
        wire_a = np.quantile(np.abs(wires), held, axis=2)
        windings.append((100 * wire_a[0, :3] * volts_ln / (1000 * circuit.winding_kva)).max())
        lines += list(100 * wire_a[1:].max(axis=1) / circuit.lines["ampacity_a"].to_numpy())
    return AtRisk(*map(np.array, (drops, phase_drops, stated, windings, lines)))
