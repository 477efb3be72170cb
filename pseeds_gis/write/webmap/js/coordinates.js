// The map's plane, and what its places are called on the ground: in degrees, and on the staking sheet's grid.

const SQUARED_ECCENTRICITY = 0.00669438;

/** One of the cubics of grid.py, at a point. */
function cubic({ powers, reach }, coefficients, { x, y }) {
  const terms = powers.map(([ofX, ofY]) => (x / reach) ** ofX * (y / reach) ** ofY);
  return L.point(coefficients.map((factors) => sum(factors.map((factor, at) => factor * terms[at]))));
}

const typedNumber = (text = "0") => Number(text.replace(",", "."));

/** Two numbers, with decimal points or commas; or two angles, whose letters say which is which. */
function typedPairs(text) {
  const plain =
    text.match(/^(-?\d+(?:\.\d+)?)\s*[,;\s]\s*(-?\d+(?:\.\d+)?)$/) ??
    text.match(/^(-?\d+(?:,\d+)?)\s*(?:;|,?\s)\s*(-?\d+(?:,\d+)?)$/);
  if (plain) return [plain.slice(1).map(typedNumber), plain.slice(1).map(typedNumber).reverse()];
  const angles = [
    ...text.matchAll(
      /(-?)([\d.,]*\d)\s*[°º]\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*(?:["″”]|'')\s*)?([NSEWO]?)/gi,
    ),
  ];
  if (angles.length !== 2) return [];
  const pair = angles.map(([, minus, degrees, minutes, seconds, side]) => {
    const size = typedNumber(degrees) + typedNumber(minutes) / 60 + typedNumber(seconds) / 3600;
    return minus || /[SWO]/i.test(side) ? -size : size;
  });
  return [/[EWO]/i.test(angles[0][5]) ? pair.reverse() : pair];
}

class Plane {
  constructor({ origin, onEarth, grid }) {
    Object.assign(this, { origin: L.point(origin), onEarth, grid });
  }

  toLatLng(x, y) {
    return L.CRS.EPSG3857.unproject(this.origin.add([x, y]));
  }

  /** The short way round, as the plan itself was placed. */
  fromLatLng(latLng) {
    const { lat, lng } = L.latLng(latLng);
    const turns = Math.round((this.toLatLng(0, 0).lng - lng) / 360);
    return L.CRS.EPSG3857.project(L.latLng(lat, lng + 360 * turns)).subtract(this.origin);
  }

  toBounds(box) {
    return L.latLngBounds(this.toLatLng(box[0], box[1]), this.toLatLng(box[2], box[3]));
  }

  /** Metres east and north on the ground. Leaflet's sphere would be out by up to 0.7%. */
  offset(from, to) {
    const step = to.subtract(from);
    if (!this.onEarth) return step;
    const latitude = (this.toLatLng(0, (from.y + to.y) / 2).lat * Math.PI) / 180;
    const flat = 1 - SQUARED_ECCENTRICITY * Math.sin(latitude) ** 2;
    const east = Math.cos(latitude) / Math.sqrt(flat);
    return L.point(step.x * east, (step.y * east * (1 - SQUARED_ECCENTRICITY)) / flat);
  }

  metres(from, to) {
    return this.offset(from, to).distanceTo([0, 0]);
  }

  /** A heading and a text for each way to say where a point is. */
  describe(point) {
    const pair = (values, decimals) =>
      values.map((value) => figure(value, decimals, false)).join(LANGUAGE.decimal === "," ? "; " : ", ");
    const { grid } = this;
    const { lat, lng } = this.toLatLng(point.x, point.y).wrap();
    const ways = this.onEarth ? [[say("Latitude, longitude"), pair([lat, lng], 6)]] : [];
    if (grid && (!this.onEarth || this.reaches(point))) {
      const { x, y } = cubic(grid, grid.toGrid, point).add(grid.middle);
      ways.push([grid.name ? say("East, north ({name})", grid) : say("East, north"), pair([x, y], 1)]);
    }
    return ways;
  }

  reaches({ x, y }) {
    return Math.max(Math.abs(x), Math.abs(y)) <= this.grid.reach;
  }

  /** The place that `text` gives, if it gives one. Of its readings, that is the nearest to the plan. */
  read(text) {
    const places = typedPairs(text).flatMap(([first, second]) => {
      const onGrid = this.grid && L.point(first, second).subtract(this.grid.middle);
      return [
        this.onEarth && Math.abs(first) < 85 && Math.abs(second) <= 180 && this.fromLatLng([first, second]),
        onGrid && this.reaches(onGrid) && cubic(this.grid, this.grid.toPlane, onGrid),
      ];
    });
    return places.filter(Boolean).sort((a, b) => a.distanceTo([0, 0]) - b.distanceTo([0, 0]))[0];
  }
}

const distanceText = (metres) =>
  metres < 1000 ? measure(metres, metres < 100 ? 1 : 0, "m") : measure(metres / 1000, 2, "km");

/** How far and in which direction `to` lies. */
function wayText(plane, from, to) {
  const { x, y } = plane.offset(from, to);
  const values = { distance: distanceText(Math.hypot(x, y)) };
  const ways = [
    say("{distance} north", values),
    say("{distance} north-east", values),
    say("{distance} east", values),
    say("{distance} south-east", values),
    say("{distance} south", values),
    say("{distance} south-west", values),
    say("{distance} west", values),
    say("{distance} north-west", values),
  ];
  return ways.at(Math.round(Math.atan2(x, y) / (Math.PI / 4)));
}
