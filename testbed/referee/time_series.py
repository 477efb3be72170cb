"""Three days of an output folder in OpenDSS, with each customer's demand taken from the source data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyogrio

from testbed.referee.opendss import solved

#: Of a weekday, a Saturday and a Sunday.
DAYS_A_YEAR = 365 * np.array([5, 1, 1]) / 7


@dataclass(frozen=True)
class Year:
    peak_kw: pd.Series  #: by transformer, at its LV terminals
    line_kwh: float
    winding_kwh: float
    core_kwh: float
    least_pu: pd.Series  #: by node, on its lowest phase

    @property
    def loss_kwh(self):
        return self.line_kwh + self.winding_kwh + self.core_kwh


def mux_demand_kw(folder):
    """By customer, its kW in each quarter of an hour of the three days, from the utility's own files."""
    curves = pd.read_csv(folder / "load_curves.csv").set_index(["TIP_DIA", "COD_ID"]).select_dtypes("number")
    shapes = pd.concat([curves.loc[day] for day in ("DU", "SA", "DO")], axis=1)
    shapes = shapes.div(shapes.to_numpy() @ np.repeat(DAYS_A_YEAR / 4, 96), axis=0)
    homes, lamps = (
        pyogrio.read_dataframe(folder / "mux_small_town.gpkg", layer=name, read_geometry=False)
        for name in ("customers", "street_lights")
    )
    everyone = pd.concat([homes[homes["SIT_ATIV"] != "DS"], lamps.assign(TIP_CC="IP_1")]).query(
        "kwh_year > 0"
    )
    kw = shapes.loc[everyone["TIP_CC"]].to_numpy() * everyone["kwh_year"].to_numpy()[:, None]
    return pd.DataFrame(kw, everyone["COD_ID"].astype(str))


def year_of(folder, demand_kw):
    """`demand_kw` has a row for each customer with load. The plan only says how it is shared among phases."""
    dss, layers, summary, bus = solved(folder)
    steps, share = demand_kw.shape[1], summary["network"]["z_share"]
    minutes, units = 3 * 24 * 60 // steps, layers["transformers"].reset_index(drop=True)
    for k, customer in enumerate(layers["customers"].itertuples()):
        kva = np.array([customer.kva_a, customer.kva_b, customer.kva_c])
        if kva.any():
            own_kw = demand_kw.loc[customer.cust_id].to_numpy()
            mult = " ".join(f"{level:.8g}" for level in own_kw / own_kw.max())
            dss.Text.Command(f"New LoadShape.c{k} npts={steps} minterval={minutes} mult=[{mult}]")
        for wire in np.flatnonzero(kva):
            for model, part in ((1, 1 - share), (2, share)):
                if part:
                    kw = own_kw.max() * part * kva[wire] / kva.sum()
                    dss.Text.Command(
                        f"Edit Load.c{k}_{wire + 1}_{model} kw={kw} pf={customer.pf} yearly=c{k}"
                    )
    dss.Text.Command(f"Set mode=yearly number=1 stepsize={minutes}m hour=0 sec=0 tolerance=1e-6")
    at = {name: place for place, name in enumerate(dss.Circuit.AllNodeNames())}
    wires = np.array([[at.get(f"{name}.{wire}", -1) for wire in (1, 2, 3, 4)] for name in bus.values()])
    kw, lost_kw, winding_kw = np.zeros((steps, len(units))), np.zeros(steps), np.zeros(steps)
    least = np.full((len(bus), 3), np.inf)
    for step in range(steps):
        dss.Solution.Solve()
        if not dss.Solution.Converged():
            raise RuntimeError(f"OpenDSS did not converge at step {step}")
        lost_kw[step] = dss.Circuit.Losses()[0] / 1000
        for _ in dss.Transformers:
            into = np.reshape(dss.CktElement.Powers()[::2], (dss.CktElement.NumTerminals(), -1)).sum(axis=1)
            kw[step, int(dss.Transformers.Name()[1:].split("_")[0])] -= into[1:].sum()
            winding_kw[step] += into.sum()
        volts = np.append(np.array(dss.Circuit.AllBusVolts()).view(complex), 0)[wires]
        least = np.minimum(least, abs(volts[:, :3] - volts[:, 3:]))
    hours = np.repeat(DAYS_A_YEAR * minutes / 60, steps // 3)
    least /= layers["nodes"]["trafo_id"].map(units.set_index("trafo_id")["volts_ln"]).to_numpy()[:, None]
    return Year(
        pd.Series(kw.max(axis=0), units["trafo_id"]),
        float(hours @ (lost_kw - winding_kw)),
        float(hours @ winding_kw),
        float(units["no_load_w"].sum() * 8.76),
        # A phase that does not arrive is within the neutral's shift of zero.
        pd.DataFrame(least, list(bus)).where(least > 0.5).min(axis=1),
    )
