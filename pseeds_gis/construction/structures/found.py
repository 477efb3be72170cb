"""A plan's structures, as the later steps and the layers read them."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Structures:
    #: By row of the network's nodes, for each node of a pole that is designed or checked. Beside the fields
    #: of the layer, it has `lv_duty` and `mv_duty`, and `replaced`. One node bears its stays and costs.
    poles: pd.DataFrame
    #: By row of the network's spans, for each new overhead line. Beside the layer's fields, which run from
    #: the span's `from_idx`, each has `lowest`: the share of the span at which it clears the ground least.
    lv: pd.DataFrame
    mv: pd.DataFrame
