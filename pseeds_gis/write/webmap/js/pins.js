// Which findings have a pin. All of a utility's would hide its network, so the gravest go first.

/** Pixels a metre from which a circuit may have more than one pin. */
const ALL_PINS_FROM = 1;
/** The least pixels between two pins, from afar and close up. */
const PIN_GAPS = [36, 16];
/** These customers have a symbol of their own, which says the same. */
const UNPINNED = ["customer_waits", "customer_off_grid"];

const findingLayers = ({ errors, warnings, notes }) => [errors, warnings, notes];

/** The rows that have a pin at this scale, by layer. Panning does not change them. */
function choosePins(layers, scale) {
  const close = scale >= ALL_PINS_FROM;
  const gap = PIN_GAPS[Number(close)] / scale;
  const [cells, circuits, chosen] = [new Map(), new Set(), new Map()];
  for (const layer of findingLayers(layers).filter(({ visible }) => visible)) {
    chosen.set(layer, new Set());
    for (const feature of layer.features()) {
      const [point, circuit] = [placeOf(feature), fieldOf(feature, "trafo_id")];
      if (!point || UNPINNED.includes(fieldOf(feature, "code")) || (!close && circuits.has(circuit)))
        continue;
      if (circuit) circuits.add(circuit);
      const { x, y } = point.divideBy(gap).floor();
      const near = [-1, 0, 1].flatMap((right) =>
        [-1, 0, 1].flatMap((up) => cells.get(`${x + right} ${y + up}`) ?? []),
      );
      if (near.some((other) => other.distanceTo(point) < gap)) continue;
      cells.set(`${x} ${y}`, [...(cells.get(`${x} ${y}`) ?? []), point]);
      chosen.get(layer).add(feature.row);
    }
  }
  return chosen;
}

/** The rows of a layer that are drawn in `box`, and so can be clicked. */
function rowsOnShow(layers, layer, box, scale) {
  if (!layer.symbol.finding) return layer.search(box);
  const key = [scale, ...findingLayers(layers).map(({ visible }) => visible)].join();
  if (layers.errors.pins?.key !== key) layers.errors.pins = { key, rows: choosePins(layers, scale) };
  return layer.search(box).filter((row) => layers.errors.pins.rows.get(layer).has(row));
}
