// The plan's layers, as packing.py wrote them. A feature is { layer, row }, and only made when it is needed.

const unpack = (packed, index) => (Array.isArray(packed) ? packed[index] : packed);

/** Where each of `count` runs starts, and where the last ends. */
function runStarts(lengths, count) {
  const starts = new Uint32Array(count + 1);
  for (let run = 0; run < count; run++) starts[run + 1] = starts[run] + unpack(lengths, run);
  return starts;
}

/** `rows` by what `keyOf` gives for each. */
function groupBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}

class Layer {
  constructor(name, packed, step, symbol) {
    Object.assign(this, { name, symbol, size: packed.size, columns: packed.columns, visible: true });
    this.firstPath = runStarts(packed.paths, this.size);
    this.firstPoint = runStarts(packed.points, this.firstPath[this.size]);
    this.xy = new Float64Array(packed.steps.length);
    for (let at = 0; at < this.xy.length; at++)
      this.xy[at] = (at < 2 ? 0 : this.xy[at - 2]) + packed.steps[at] * step;
    this.boxes = new Float64Array(4 * this.size);
    for (let row = 0; row < this.size; row++) this.boxes.set(this.measure(row), 4 * row);
    this.groups = new Map();
  }

  measure(row) {
    const box = emptyBox();
    const end = 2 * this.firstPoint[this.firstPath[row + 1]];
    for (let at = 2 * this.firstPoint[this.firstPath[row]]; at < end; at++) {
      box[at % 2] = Math.min(box[at % 2], this.xy[at]);
      box[(at % 2) + 2] = Math.max(box[(at % 2) + 2], this.xy[at]);
    }
    return box;
  }

  get rows() {
    return Array.from({ length: this.size }, (_, row) => row);
  }

  search(box) {
    this.index ??= new SpatialIndex(this.boxes);
    return this.index.search(box);
  }

  hasPlace(row) {
    return this.firstPath[row + 1] > this.firstPath[row];
  }

  forEachSegment(row, visit) {
    const point = (index) => L.point(this.xy[2 * index], this.xy[2 * index + 1]);
    for (let path = this.firstPath[row]; path < this.firstPath[row + 1]; path++) {
      for (let at = this.firstPoint[path] + 1; at < this.firstPoint[path + 1]; at++)
        visit(point(at - 1), point(at));
    }
  }

  /** A point's place, or the middle of a line's middle segment. */
  anchor(row) {
    const path = this.firstPath[row];
    const middle = (this.firstPoint[path] + this.firstPoint[path + 1] - 1) / 2;
    return [0, 1].map(
      (axis) => (this.xy[2 * Math.floor(middle) + axis] + this.xy[2 * Math.ceil(middle) + axis]) / 2,
    );
  }

  /** Text, a number, or null where there is none. */
  get(field, row) {
    const column = this.columns[field];
    if (!column) return null;
    const value = unpack(column.values, row);
    if (column.words) return column.words[value];
    return value === null || column.decimals === undefined ? value : value / 10 ** column.decimals;
  }

  /** The rows for each value of `field`. */
  groupBy(field) {
    if (!this.groups.has(field)) this.groups.set(field, groupBy(this.rows, (row) => this.get(field, row)));
    return this.groups.get(field);
  }

  where(field, value) {
    return (value && this.groupBy(field).get(value)) || [];
  }

  /** The first feature whose `field` is `value`, if any. */
  find(field, value) {
    const [row] = this.where(field, value);
    return row === undefined ? undefined : { layer: this, row };
  }
}

const fieldOf = (feature, field) => feature.layer.get(field, feature.row);
const isSameFeature = (one, other) => one.layer === other.layer && one.row === other.row;
const idOf = (feature) => fieldOf(feature, feature.layer.symbol.id) ?? "";
const nameOf = (feature) => `${symbolOf(feature.layer, feature.row).noun} ${idOf(feature)}`.trim();

/** Between metres on the plane and Leaflet's latitude and longitude. */
class Plane {
  constructor([x, y]) {
    this.origin = L.point(x, y);
  }

  toLatLng(x, y) {
    return L.CRS.EPSG3857.unproject(this.origin.add([x, y]));
  }

  fromLatLng(latLng) {
    return L.CRS.EPSG3857.project(latLng).subtract(this.origin);
  }

  toBounds(box) {
    return L.latLngBounds(this.toLatLng(box[0], box[1]), this.toLatLng(box[2], box[3]));
  }
}

const pixelsPerMetre = (zoom) =>
  L.CRS.EPSG3857.scale(zoom) / (2 * Math.PI * L.Projection.SphericalMercator.R);
