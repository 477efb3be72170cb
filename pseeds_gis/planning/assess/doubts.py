"""Results that no working network has, and that therefore speak of the input."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np

from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import plan as say
from pseeds_gis.settings.model import Settings

#: Inverters trip at a rise of about 15%, appliances stop at a drop of a third, and a fuse or a winding lasts
#: minutes at three times its rating.
_MOST_RISE_PCT, _MOST_DROP_PCT, _MOST_LOAD_PCT = 25.0, 35.0, 300.0


def doubtful_results(tables: Mapping[str, gpd.GeoDataFrame], settings: Settings) -> Iterator[Finding]:
    """One finding for each kind, at its worst feature. A limit that the user has set higher is respected."""
    customers, units, network = tables["customers"], tables["transformers"], settings.network
    rise_pct = np.fmax(customers["rise_pct"], -customers["drop_pct"])
    cases = (
        (say.RISE_ABSURD, "customers", rise_pct, max(_MOST_RISE_PCT, network.max_rise_pct)),
        (say.DROP_ABSURD, "customers", customers["drop_pct"], max(_MOST_DROP_PCT, network.max_drop_pct)),
        (say.LOADING_ABSURD, "transformers", units["load_pct"], max(_MOST_LOAD_PCT, network.max_loading_pct)),
        (say.LOADING_ABSURD, "lv_lines", tables["lv_lines"]["load_pct"], _MOST_LOAD_PCT),
    )
    for message, layer, figures, most in cases:
        values = np.nan_to_num(np.asarray(figures, dtype=float))
        if count := int((values > most).sum()):
            worst = tables[layer].iloc[int(values.argmax())]
            said = message(value=values.max(), most=most, count=count)
            yield said.at(layer, worst.iloc[0], worst.geometry.centroid)
