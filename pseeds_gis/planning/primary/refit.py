"""Searching again, where the primary turns out worse than a search has allowed for."""

from dataclasses import replace

from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.pegging import by_true_settings
from pseeds_gis.planning.primary.supply import foreseen, supplied
from pseeds_gis.planning.search import briefly, searched
from pseeds_gis.study.study import Study
from solver import Options
from solver.search.goals import breaches
from solver.search.held.designs import shortfall

#: Of the effort or the time limit, for a search that only mends.
_SHARE = 0.15
#: The later steps still move the primary, so its drop and impedance are taken as this much more.
_MARGIN = 0.05
#: The finer passes make up for a source that is lower than was allowed for by less than this.
_SLIGHT_PU = 0.002
#: What a survey finds otherwise, once the room for pegging is taken away.
_OF_WALLS = ("wall_m", "near_wall")


def refitted(outcome: Outcome, study: Study, options: Options | None) -> Outcome:
    """What a first search found, with allowances that fit its primary. It is searched given `options`."""
    if not study.settings.designs_primary:
        return outcome
    ahead = foreseen(outcome, 0.0 if study.is_stored else _MARGIN)
    lower_pu = (outcome.source_pu - ahead.source_pu)[outcome.network.has_unit]
    if (
        options
        and (lower_pu > _SLIGHT_PU).any()
        and breaches(ahead.evaluation) > breaches(outcome.evaluation)
    ):
        return searched(ahead, study, briefly(options, _SHARE))[0]
    return ahead


def mended(outcome: Outcome, first_breaches: int, study: Study, options: Options, true: Study) -> Outcome:
    """Searched once more, if the exact primary breaks a limit that the first search or the last had held.

    The exact one is that of the `true` settings, which may ask for fewer covered spans than a search's do.
    """
    if not study.settings.designs_primary:
        return outcome
    fewest = min(first_breaches, breaches(outcome.evaluation))
    outcome.put_aside()
    exact = supplied(by_true_settings(outcome, true))
    if breaches(exact.evaluation) <= fewest:
        return outcome
    ahead, lacking = foreseen(exact, _MARGIN), shortfall(exact.evaluation)
    del exact  # a town's is large
    network = ahead.network.assign(spans={name: outcome.network.spans[name] for name in _OF_WALLS})
    again = searched(replace(outcome, network=network), study, briefly(options, _SHARE, polish=True))[0]
    again.put_aside()
    found = supplied(by_true_settings(again, true))
    return again if shortfall(found.evaluation) < lacking else outcome
