"""Write the layers and catalogues of the paper's two cases: `python sample_layers/make_paper_cases.py`.

The loads, sections, conductors and transformer prices are Tables 1, 2, 3, 5 and 6 of Vélez-Marín,
Hincapié-Isaza and Gallego-Rendón (2014), Revista EIA 11(21), 23-38. Those of each case are in its `published`
folder. The tables have no coordinates, so nodes are drawn where distances best match the lengths.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.sparse import coo_array, csgraph

HERE = Path(__file__).parent
SITES = {1: [2, 8, 11, 16, 30, 33, 37, 45, 48, 51], 2: [1, 15, 16, 32, 39, 43]}
#: The paper says that ten sections of case 2 exist, around the transformer at node 16. Which ten is assumed.
EXISTING = ["12-16", "8-12", "4-8", "8-11", "8-13", "2-4", "1-2", "13-17", "17-24", "17-30"]
CONDUCTORS = pd.DataFrame(
    {
        "name": ["2 AWG", "1/0 AWG", "2/0 AWG", "4/0 AWG"],
        "r_ohm_km": [0.854, 0.548, 0.429, 0.271],
        "x_ohm_km": 0.1,
        "ampacity_a": [150, 180, 205, 275],
        "cost_m": [11.77, 18.52, 24.09, 28.0],
        "source": "Vélez-Marín et al. 2014 Table 1; reactance assumed",
    }
)
TRANSFORMERS = pd.DataFrame(
    {
        "kva": [30, 45, 75, 112.5],
        "no_load_w": [135, 180, 265, 365],
        "load_loss_w": [515, 710, 1090, 1540],
        "uk_pct": [3, 3, 3.5, 3.5],
        "cost": [3500, 4345, 5445, 6985],
        "install_cost": 500,
        "source": "Price: Vélez-Marín et al. 2014 Table 1; losses and Uk: CDM pole units 2017; "
        "installation share assumed",
    }
)


def draw(sections: pd.DataFrame) -> np.ndarray:
    """Coordinates by node number, from Kamada and Kawai's springs."""
    ends = sections["from_node"] - 1, sections["to_node"] - 1
    count = int(np.max(ends)) + 1
    apart_m = csgraph.shortest_path(coo_array((sections["length_m"], ends), (count, count)), directed=False)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ apart_m**2 @ centring / 2)
    start = vectors[:, -2:] * np.sign(vectors[0, -2:]) * np.sqrt(values[-2:])
    # Twin leaves would start at one point, and stay there.
    start += np.random.default_rng(0).normal(0, 2, start.shape)
    first, second = np.triu_indices(count, 1)

    def stress(flat: np.ndarray) -> float:
        xy = flat.reshape(-1, 2)
        return float(((np.hypot(*(xy[first] - xy[second]).T) / apart_m[first, second] - 1) ** 2).sum())

    xy = minimize(stress, start.ravel(), method="BFGS").x.reshape(-1, 2)[:, ::-1]
    return np.vstack([[np.nan, np.nan], (xy - xy.min(axis=0) + 1000).round(1)])


def layers_of(case: int) -> dict[str, pd.DataFrame]:
    """The tables of a case, by file name."""
    published = HERE / f"paper_case{case}" / "published"
    loads, sections = pd.read_csv(published / "loads.csv"), pd.read_csv(published / "sections.csv")
    xy = draw(sections)

    def points(key: str, prefix: str, nodes: list[int]) -> pd.DataFrame:
        ids = [f"{prefix}{node}" for node in nodes]
        return pd.DataFrame({key: ids, "node_id": nodes, "x": xy[nodes, 0], "y": xy[nodes, 1]})

    ends = list(zip(sections["from_node"], sections["to_node"], strict=True))
    sections.insert(0, "line_id", [f"{a}-{b}" for a, b in ends])
    sections["wkt"] = ["LINESTRING ({} {}, {} {})".format(*xy[a], *xy[b]) for a, b in ends]
    loads = loads[loads[["kva_a", "kva_b", "kva_c"]].any(axis=1)].reset_index(drop=True)
    layers = {
        "sections": sections,
        "customers": points("cust_id", "L", loads["node"].tolist()).join(loads.drop(columns="node")),
        "sites": points("site_id", "S", SITES[case]),
        "conductors": CONDUCTORS,
        "transformers": TRANSFORMERS,
    }
    if case == 2:
        layers["existing_lines"] = sections[sections["line_id"].isin(EXISTING)].assign(conductor="2 AWG")
        layers["existing_transformers"] = points("trafo_id", "T", [16]).assign(kva=30)
    return layers


if __name__ == "__main__":
    for number in SITES:
        for name, table in layers_of(number).items():
            table.to_csv(HERE / f"paper_case{number}" / f"{name}.csv", index=False, lineterminator="\n")
