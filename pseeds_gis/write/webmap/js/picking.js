// What lies under the pointer.

function contains(layer, row, { x, y }) {
  let inside = false;
  layer.forEachSegment(row, (a, b) => {
    if (a.y > y !== b.y > y && x < a.x + ((y - a.y) * (b.x - a.x)) / (b.y - a.y)) inside = !inside;
  });
  return inside;
}

/** Pixels from `point` to the edge of a feature's symbol; negative inside it. */
function pixelsTo(layers, { layer, row }, point, scale) {
  const { symbol } = layer;
  const size = symbolSize(symbol, scale);
  if (isMarker(symbol)) {
    const [x, y] = layer.anchor(row);
    const [right, down] = symbol.finding ? [0, -PIN_RISE * size] : markerShift(layers, layer, row, scale);
    return Math.hypot((x - point.x) * scale + right, (y - point.y) * scale - down) - size;
  }
  let metres = Infinity;
  layer.forEachSegment(row, (a, b) => {
    metres = Math.min(metres, L.LineUtil.pointToSegmentDistance(point, a, b));
  });
  return Math.abs(metres * scale - asideShift(symbol, scale)) - size / 2;
}

/** The features drawn at `point`, the likeliest first: a marker before a line, and then the nearest. */
function pick(layers, point, scale) {
  const reach = matchMedia("(pointer: coarse)").matches ? 12 : 5;
  // Fans and pins lie some way from their features' places.
  const box = boxAround(point.x, point.y, (reach + 60) / scale);
  const hits = [];
  for (const layer of Object.values(layers).reverse()) {
    if (!layer.symbol.noun || !isDrawn(layer, scale)) continue;
    for (const row of rowsOnShow(layers, layer, box, scale)) {
      const pixels = pixelsTo(layers, { layer, row }, point, scale);
      if (pixels <= reach) hits.push({ layer, row, rank: pixels - (isMarker(layer.symbol) ? reach : 0) });
    }
  }
  return hits.length ? hits.sort((a, b) => a.rank - b.rank) : customersInBuilding(layers, point);
}

function customersInBuilding(layers, point) {
  const { buildings } = layers;
  const building = buildings
    .search(boxAround(point.x, point.y, 0))
    .find((row) => contains(buildings, row, point));
  if (building === undefined || !buildings.visible) return [];
  return CUSTOMER_LAYERS.map((name) => layers[name])
    .filter((layer) => layer.visible)
    .flatMap((layer) => layer.search(buildings.measure(building)).map((row) => ({ layer, row })))
    .filter(({ layer, row }) => contains(buildings, building, L.point(layer.anchor(row))));
}
