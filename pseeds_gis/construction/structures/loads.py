"""What the wires and the wind do to a pole, and the cheapest way to hold that.

Loads are referred to the pole's top. The wind may blow from any side, so it adds to the pull in full, and the
pull of the MV never offsets that of the LV. A stay takes what pulls along it, and the pole the rest.
"""

from collections.abc import Callable

import numpy as np

from pseeds_gis.construction.plane import Points, unit
from pseeds_gis.construction.poles import SPLAY_DEG, TANGENT_DEGREES
from pseeds_gis.construction.sag import WINDY
from pseeds_gis.construction.structures.parts import Poles, PoleTypes
from pseeds_gis.network.arrays import Bools, Floats, Ints
from pseeds_gis.settings.model import Settings

#: Whether there is room for an anchor or a strut's foot, this way from each of these places.
Room = Callable[[Points, Points], Bools]

#: The ways to support a pole.
FREE, STAY, TWO_STAYS, STRUT = range(4)
_SPLAY = np.exp(1j * np.radians(SPLAY_DEG))
#: What each holds, in stays.
_HOLDS = np.array([1.0, 2 * _SPLAY.real, 1.0])
#: A pull of less than this share of its wires' needs no anchor: that of a line which is all but straight.
_STRAIGHT = np.sin(np.radians(TANGENT_DEGREES) / 2)


class Supports:
    """The types and supports that each pole may have. Pulls are by pole, trial, weather and level."""

    def __init__(
        self, poles: Poles, types: PoleTypes, wind_n: Floats, room: Room, settings: Settings
    ) -> None:
        """`wind_n` is that on the wires, by pole and level."""
        rules, costs, count = settings.construction, settings.costs, len(poles.place)
        self._poles, self._types, self._room = poles, types, room
        self.prices = np.array([0.0, costs.stay, 2 * costs.stay, costs.strut])
        #: Far more than any pole, so that no saving is worth a broken rule.
        self.penalty = 100 * (poles.price.max(initial=0.0) + self.prices.max() + 1)
        self._lever = (types.hung_m(poles.shared) / types.top_m[:, None]).transpose(0, 2, 1)
        self._wind_n = np.einsum("pl,plt->pt", wind_n, self._lever) + types.wind_n
        self._holds_n = (rules.stay_kn * 1000 * rules.anchor_m / np.hypot(rules.anchor_m, types.top_m))[
            :, None
        ] * _HOLDS
        usable_n = np.where(poles.usable, types.strength_n, np.inf)
        self._lightest = usable_n == np.minimum.reduceat(usable_n, types.first_of_size, axis=1)[:, types.size]
        #: The way that each pole is pulled, to which its stays and its strut are set.
        self.way: Points = np.zeros(count, dtype=complex)
        self._cost = np.full((count, len(types.cost), 4), np.inf)
        self._has_room = np.zeros((count, 4), dtype=bool)

    def aim(self, rows: Ints, pull: Points, in_all_n: Floats) -> None:
        """Set the supports of these poles against a pull. Their wires' tensions add up to `in_all_n`."""
        poles, way = self._poles, unit(pull)
        turned = abs(way - self.way[rows]) > 1e-9
        asked = rows[turned & (abs(pull) > 1) & poles.checked[rows]]
        self.way[rows[turned]], self._has_room[rows[turned]] = way[turned], False
        self._has_room[rows, FREE] = True
        place, back = poles.place[asked], -self.way[asked]
        fits = self._room(place, back)
        self._has_room[asked, STAY] = fits
        left, right = (self._room(place[fits], back[fits] * turn) for turn in (_SPLAY, 1 / _SPLAY))
        self._has_room[asked[fits], TWO_STAYS] = left & right
        self._has_room[asked[~fits], STRUT] = self._room(place[~fits], -back[~fits])
        allowed = poles.usable[rows, :, None] & self._has_room[rows, None, :]
        # An end or an angle is stayed wherever there is room, unless the lightest pole holds it alone.
        stayed = self._has_room[rows, STAY] & (abs(pull) > _STRAIGHT * in_all_n)
        allowed[:, :, FREE] &= self._lightest[rows] | ~stayed[:, None]
        self._cost[rows] = np.where(allowed, poles.price[rows, :, None] + self.prices, np.inf)

    def loads(self, rows: Ints, pull: Points) -> tuple[Floats, Floats]:
        """By pole, trial and type: the whole load, and the share of the strength used with each support."""
        way, wind_n = self.way[rows, None, None, None], self._wind_n[rows, None]
        along = np.maximum((pull * way.conj()).real, 0.0)
        parts_n = np.stack([abs(pull), abs(pull - along * way), along]) @ self._lever[rows, None]
        parts_n[:, :, :, WINDY] += wind_n
        whole_n, rest_n, held_n = parts_n.max(axis=3)
        strength_n, use = self._types.strength_n, np.empty((*whole_n.shape, 4))
        use[..., FREE] = whole_n / strength_n
        use[..., STAY:] = np.maximum((rest_n / strength_n)[..., None], held_n[..., None] / self._holds_n)
        return whole_n, use

    def costs(self, rows: Ints, use: Floats) -> Floats:
        """By pole, trial, type and support, with a penalty for what does not hold."""
        fails = (use > 1) & self._poles.checked[rows, None, None, None]
        return np.asarray(self._cost[rows, None] + self.penalty * use * fails)
