// Names transformers and poles on the canvas. A name that would cover another is left out.

/** Pixels a metre from which transformers show their id, then their rating, and poles their id. */
const LABELS_FROM = 0.25;
const RATINGS_FROM = 0.55;
const POLE_NAMES_FROM = 3;
/** Where a name may stand, as steps right and down from its symbol, the best first. */
const CORNERS = [[1, -1], [1, 1], [-1, -1], [-1, 1]];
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
    const { transformers, nodes } = this.layers;
    const { box } = this.painter;
    if (transformers.visible && this.scale >= LABELS_FROM) this.nameUnits(transformers.search(box));
    if (!nodes.visible || this.scale < POLE_NAMES_FROM) return;
    const named = new Set();
    for (const row of nodes.search(box)) {
      const [node, pole] = [nodes.get("node_id", row), nodes.get("pole_id", row)];
      if (named.has(pole || node)) continue;
      named.add(pole || node);
      const under = transformers.find("node_id", node) ? transformers : nodes;
      this.name(pole || node, this.painter.markerPixels(nodes, row), under.symbol, "400", 10);
    }
  }

  nameUnits(rows) {
    const units = this.layers.transformers;
    for (const row of rows) {
      const kva = this.scale >= RATINGS_FROM && units.get("kva", row);
      const system = ["split", "1ph"].includes(units.get("system", row)) ? ` ${units.get("system", row)}` : "";
      const text = units.get("trafo_id", row) + (kva ? ` · ${kva} kVA${system}` : "");
      this.name(text, this.painter.markerPixels(units, row), units.symbol, "600", 11);
    }
  }

  /** Writes `text` at the free corner of a symbol that covers the fewest other symbols. */
  name(text, [x, y], symbol, weight, pixels) {
    const { context } = this.painter;
    Object.assign(context, { font: `${weight} ${pixels}px system-ui, sans-serif` });
    const [width, height] = [context.measureText(text).width + 4, pixels + 3];
    const gap = 0.8 * symbolSize(symbol, this.scale);
    const covered = (box) => this.symbols.filter((other) => meets(box, other)).length;
    const [box] = [gap, 2 * gap]
      .flatMap((reach) =>
        CORNERS.map(([right, down]) => {
          const [left, top] = [x + right * reach - width * (right < 0), y + down * reach - height * (down < 0)];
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
    Object.assign(context, { fillStyle: INK, globalAlpha: 1, textAlign: "left", textBaseline: "middle" });
    context.fillText(text, box[0] + 2, box[1] + height / 2 + 0.5);
  }
}
