// The plan's layers, as packing.py wrote them. A feature is { layer, row }, and only made when it is needed.

const [BASE, LAST_DIGITS, FURTHER_DIGITS] = [31, 61, 93];

/** `count` whole numbers, with NaN for a blank, from letters or from the one number that they all are. */
function unpack(packed, count) {
  const values = new Float64Array(count);
  if (typeof packed !== "string") return values.fill(packed ?? NaN);
  for (let at = 0, index = 0, counted = 0, worth = 1; at < packed.length; at++) {
    const code = packed.charCodeAt(at);
    if (code >= FURTHER_DIGITS) {
      counted += (code - FURTHER_DIGITS) * worth;
      worth *= BASE;
      continue;
    }
    counted += (code - LAST_DIGITS) * worth;
    values[index++] = counted === 0 ? NaN : counted % 2 ? (counted - 1) / 2 : -counted / 2;
    counted = 0;
    worth = 1;
  }
  return values;
}

async function inflate(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** Where each of `count` runs starts, and where the last ends. */
function runStarts(packed, count) {
  const [lengths, starts] = [unpack(packed, count), new Uint32Array(count + 1)];
  for (let run = 0; run < count; run++) starts[run + 1] = starts[run] + lengths[run];
  return starts;
}

function unpackShapes({ size, paths, points, steps }, step) {
  const firstPath = runStarts(paths, size);
  const firstPoint = runStarts(points, firstPath[size]);
  const xy = unpack(steps, 2 * firstPoint[firstPath[size]]);
  for (let at = 0; at < xy.length; at++) xy[at] = (at < 2 ? 0 : xy[at - 2]) + xy[at] * step;
  const boxes = new Float64Array(4 * size);
  for (let row = 0; row < size; row++) {
    let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let at = 2 * firstPoint[firstPath[row]]; at < 2 * firstPoint[firstPath[row + 1]]; at += 2) {
      west = Math.min(west, xy[at]);
      east = Math.max(east, xy[at]);
      south = Math.min(south, xy[at + 1]);
      north = Math.max(north, xy[at + 1]);
    }
    boxes[4 * row] = west;
    boxes[4 * row + 1] = south;
    boxes[4 * row + 2] = east;
    boxes[4 * row + 3] = north;
  }
  return { firstPath, firstPoint, xy, boxes };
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

const NO_FEATURES = { size: 0, paths: 0, points: 0, steps: "", columns: {} };

/** Its shapes and each of its columns are unpacked when they are first asked for. */
class Layer {
  constructor(name, packed, step, symbol) {
    Object.assign(this, { name, packed, step, symbol, size: packed.size, columns: packed.columns });
    Object.assign(this, { visible: true, groups: new Map(), unpacked: null });
  }

  get shapes() {
    return (this.unpacked ??= unpackShapes(this.packed, this.step));
  }

  get boxes() {
    return this.shapes.boxes;
  }

  measure(row) {
    return [...this.boxes.subarray(4 * row, 4 * row + 4)];
  }

  get rows() {
    const rows = new Array(this.size);
    for (let row = 0; row < this.size; row++) rows[row] = row;
    return rows;
  }

  features(rows = this.rows) {
    return rows.map((row) => ({ layer: this, row }));
  }

  search(box) {
    this.index ??= new SpatialIndex(this.boxes);
    return this.index.search(box);
  }

  hasPlace(row) {
    return this.shapes.firstPath[row + 1] > this.shapes.firstPath[row];
  }

  forEachSegment(row, visit) {
    const { xy, firstPath, firstPoint } = this.shapes;
    const point = (index) => L.point(xy[2 * index], xy[2 * index + 1]);
    for (let path = firstPath[row]; path < firstPath[row + 1]; path++) {
      for (let at = firstPoint[path] + 1; at < firstPoint[path + 1]; at++) visit(point(at - 1), point(at));
    }
  }

  /** A point's place, or the middle of a line's middle segment. */
  anchor(row) {
    const { xy, firstPath, firstPoint } = this.shapes;
    const middle = (firstPoint[firstPath[row]] + firstPoint[firstPath[row] + 1] - 1) / 2;
    return [0, 1].map((axis) => (xy[2 * Math.floor(middle) + axis] + xy[2 * Math.ceil(middle) + axis]) / 2);
  }

  /** Text, a number, or null where there is none. */
  get(field, row) {
    const column = this.columns[field];
    if (!column || column.values === null) return null;
    if (Array.isArray(column.values)) return column.values[row];
    const value = (column.unpacked ??= unpack(column.values, this.size))[row];
    if (column.words) return column.words[value];
    return Number.isNaN(value) ? null : value / 10 ** column.decimals;
  }

  /** The rows for each value of `field`. */
  groupBy(field) {
    if (!this.groups.has(field))
      this.groups.set(
        field,
        groupBy(this.rows, (row) => this.get(field, row)),
      );
    return this.groups.get(field);
  }

  where(field, value) {
    return (value && this.groupBy(field).get(value)) || [];
  }

  all(field, value) {
    return this.features(this.where(field, value));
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
const placeOf = ({ layer, row }) => (layer.hasPlace(row) ? L.point(layer.anchor(row)) : null);
/** What people call a feature: a pole goes by its number, as on the drawings. */
const labelOf = (feature) => fieldOf(feature, "pole_no") || fieldOf(feature, "pole_id") || idOf(feature);
const nounOf = (feature) => symbolOf(feature.layer, feature.row).noun;
const nameOf = (feature) => `${nounOf(feature)} ${labelOf(feature)}`.trim();
const shortNameOf = (feature) => `${nounOf(feature)} ${shortened(labelOf(feature))}`.trim();

/** The box of `parts`, which are rows by layer name. */
function partsBox(layers, parts) {
  const box = emptyBox();
  for (const [name, rows] of Object.entries(parts)) {
    const { boxes } = layers[name];
    for (const row of rows) growBox(box, boxes, row);
  }
  return box;
}

const pixelsPerMetre = (zoom) =>
  L.CRS.EPSG3857.scale(zoom) / (2 * Math.PI * L.Projection.SphericalMercator.R);
