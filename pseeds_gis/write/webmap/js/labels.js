// Names transformers and poles on the canvas. A name that would cover another is left out.

/** Pixels a metre from which transformers show their id, then their rating, and poles their id. */
const LABELS_FROM = 0.25;
const RATINGS_FROM = 0.55;
const POLE_NAMES_FROM = 3;
/** Where a name may stand, as steps right and down from its symbol, the best first. */
const CORNERS = [
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];
/** The layers whose symbols a name keeps off, if it can. */
const SPARED = ["transformers", "fuses", "stays", "nodes"];

class Labeller {
  constructor(painter) {
    const { layers, box, scale } = painter;
    Object.assign(this, { painter, layers, scale, placed: [] });
    // From afar there are too many symbols to mind, and a town would be slow.
    this.symbols = SPARED.map((name) => layers[name])
      .filter((layer) => isDrawn(layer, scale) && (scale >= FAN_FROM || layer.name === "transformers"))
      .flatMap((layer) =>
        layer.search(box).map((row) => {
          const [[x, y], radius] = [painter.markerPixels(layer, row), 0.7 * symbolSize(layer.symbol, scale)];
          return [x - radius, y - radius, x + radius, y + radius];
        }),
      );
  }

  nameAll() {
    const { transformers, nodes, packages } = this.layers;
    const { box } = this.painter;
    for (const { layer, row } of packages.visible ? packages.features(packages.search(box)) : []) {
      const [west, south, east, north] = layer.measure(row);
      const middle = this.painter.toPixels((west + east) / 2, (south + north) / 2);
      this.name(layer.get("package", row), middle, nodes.symbol, "700", 13, symbolOf(layer, row).outline);
    }
    if (transformers.visible && this.scale >= LABELS_FROM) this.nameUnits(transformers.search(box));
    if (!nodes.visible || this.scale < POLE_NAMES_FROM) return;
    const named = new Set();
    for (const node of nodes.features(nodes.search(box))) {
      if (named.has(labelOf(node))) continue;
      named.add(labelOf(node));
      this.nameAt(node, shortened(labelOf(node)), "400");
    }
  }

  /** The transformers of a selection, and its `notes`: a text for each of some features. */
  nameParts(units, notes) {
    this.nameUnits(units);
    for (const [feature, text] of notes) if (placeOf(feature)) this.nameAt(feature, text, "600");
  }

  nameAt(feature, text, weight) {
    const { transformers } = this.layers;
    const under = transformers.find("node_id", idOf(feature)) ? transformers : feature.layer;
    this.name(text, this.painter.markerPixels(feature.layer, feature.row), under.symbol, weight, 10);
  }

  /** A circuit that breaks a limit is the last to lose its name. */
  nameUnits(rows) {
    const units = this.layers.transformers;
    const breaks = (row) => Boolean(units.get("breaks", row));
    for (const row of [...rows].sort((a, b) => breaks(b) - breaks(a))) {
      const kva = this.scale >= RATINGS_FROM && units.get("kva", row);
      const text = shortened(units.get("trafo_id", row)) + (kva ? ` · ${figure(kva)} kVA` : "");
      const [symbol, colour] = breaks(row) ? [BROKEN_CIRCUIT, BROKEN_CIRCUIT.colour] : [units.symbol, INK];
      this.name(text, this.painter.markerPixels(units, row), symbol, "600", 11, colour);
    }
  }

  /** Writes `text` at the free corner of a symbol that covers the fewest other symbols. */
  name(text, [x, y], symbol, weight, pixels, colour = INK) {
    const { context } = this.painter;
    Object.assign(context, { font: `${weight} ${pixels}px system-ui, sans-serif` });
    const [width, height] = [context.measureText(text).width + 4, pixels + 3];
    const gap = 0.8 * symbolSize(symbol, this.scale);
    const covered = (box) => this.symbols.filter((other) => meets(box, other)).length;
    const [box] = [gap, 2 * gap]
      .flatMap((reach) =>
        CORNERS.map(([right, down]) => {
          const [left, top] = [
            x + right * reach - width * (right < 0),
            y + down * reach - height * (down < 0),
          ];
          return [left, top, left + width, top + height];
        }),
      )
      .filter((box) => !this.placed.some((other) => meets(box, other)))
      .map((box) => [box, covered(box)])
      .reduce((best, other) => (other[1] < best[1] ? other : best), [null, Infinity]);
    if (!box) return;
    this.placed.push(box);
    Object.assign(context, { fillStyle: WHITE, globalAlpha: 0.8 });
    context.fillRect(box[0], box[1], width, height);
    Object.assign(context, { fillStyle: colour, globalAlpha: 1, textAlign: "left", textBaseline: "middle" });
    context.fillText(text, box[0] + 2, box[1] + height / 2 + 0.5);
  }
}
