// Draws layers on a canvas, for one view.

/** Browsers fill and stroke many short paths much faster than one long one. */
const FEATURES_PER_PATH = 128;
/** Pixels a metre from which customers at one point fan out. */
const FAN_FROM = 1.2;

/** Radians clockwise from the right, for a marker that points along a bearing. */
const markerAngle = (layer, row) => ((layer.get(layer.symbol.towards, row) - 90) * Math.PI) / 180;

/** Pixels right and down from a marker's place to where it is drawn. */
function markerShift(layers, layer, row, scale) {
  if (layer.symbol.towards) {
    const [angle, reach] = [markerAngle(layer, row), layer.symbol.reach * symbolSize(layer.symbol, scale)];
    return [reach * Math.cos(angle), reach * Math.sin(angle)];
  }
  if (!layer.symbol.fanned || scale < FAN_FROM) return [0, 0];
  layer.fan ??= fanPlaces(layers, layer);
  const place = layer.fan[row];
  if (!place) return [0, 0];
  // A sunflower spiral packs any number evenly.
  const reach = 1.35 * symbolSize(layer.symbol, scale) * Math.sqrt(place + 2);
  return [reach * Math.cos(2.4 * place), reach * Math.sin(2.4 * place)];
}

/** Each customer's place in the spiral at its point; a pole that stands there has the middle. */
function fanPlaces(layers, customers) {
  const taken = new Map();
  const take = (layer, row) => {
    const key = `${Math.round(layer.boxes[4 * row] * 25)} ${Math.round(layer.boxes[4 * row + 1] * 25)}`;
    const place = taken.get(key) ?? 0;
    taken.set(key, layer.symbol.fanned ? place + 1 : 1);
    return place;
  };
  for (const name of ["nodes", "candidate_nodes", "candidate_sites", ...CUSTOMER_LAYERS]) {
    const places = layers[name].rows.map((row) => take(layers[name], row));
    if (layers[name] === customers) return places;
  }
}

/** The colour and weight that a colouring gives to a feature. */
const entryOf = (colouring, layer, row) =>
  colouring.entries[colouring.classes[layer.name]?.charCodeAt(row) - 48] ?? layer.symbol;

/** For each pole that several circuits are on, the rows of its nodes that are live. */
function sharedPoles(nodes) {
  nodes.shared ??= [...nodes.groupBy("pole_id")]
    .filter(([pole, rows]) => pole && rows.length > 1)
    .map(([, rows]) => rows.filter((row) => nodes.get("trafo_id", row) && nodes.hasPlace(row)))
    .filter((rows) => new Set(rows.map((row) => nodes.get("trafo_id", row))).size > 1);
  return nodes.shared;
}

const brokenCircuits = (transformers) => transformers.rows.filter((row) => transformers.get("breaks", row));

class Painter {
  /** `box` is what the canvas shows, at `scale` pixels a metre. */
  constructor(context, box, scale, { layers, colouring, baseMap, content }) {
    Object.assign(this, { context, box, scale, layers, colouring, baseMap, stretch: content.frame.stretch });
  }

  toPixels(x, y) {
    return [(x - this.box[0]) * this.scale, (this.box[3] - y) * this.scale];
  }

  paint(viewer) {
    const { selection } = viewer;
    for (const layer of Object.values(this.layers)) {
      if (isDrawn(layer, this.scale))
        this.drawRows(layer, rowsOnShow(this.layers, layer, this.box, this.scale));
    }
    if (selection?.parts) this.drawParts(selection);
    if (selection && placeOf(selection.feature)) this.drawSelected(selection.feature);
    if (selection?.parts)
      new Labeller(this).nameParts(selection.parts.transformers ?? [], selection.notes ?? []);
    else new Labeller(this).nameAll();
    drawOverlays(this, viewer);
  }

  /** Veils the map, and draws a circuit or a path again on top. */
  drawParts({ parts, traced }) {
    const { context } = this;
    Object.assign(context, { fillStyle: PAPER, globalAlpha: 0.7 });
    context.fillRect(0, 0, ...this.toPixels(this.box[2], this.box[1]));
    context.globalAlpha = 1;
    for (const [name, layer] of Object.entries(this.layers).filter(([key]) => parts[key])) {
      const rows = parts[name];
      if (traced || name === "lines" || isDrawn(layer, this.scale)) {
        this.drawRows(layer, rows, isMarker(layer.symbol) ? 1 : traced ? 1.4 : 1.2);
      }
    }
  }

  drawSelected({ layer, row }) {
    const { context } = this;
    const size = symbolSize(layer.symbol, this.scale);
    context.beginPath();
    if (isMarker(layer.symbol)) {
      context.arc(...this.markerPixels(layer, row), size + 5, 0, 2 * Math.PI);
      setStroke(context, INK, 2);
    } else {
      this.tracePaths(layer, row);
      setStroke(context, INK, layer.symbol.shape === "area" ? 2 : size + 5);
    }
    context.stroke();
    if (layer.symbol.shape !== "area") this.drawRows(layer, [row]);
  }

  /** Draws `rows` in the order of the legend, so that what is over a limit lies on top. */
  drawRows(layer, rows, emphasis = 1) {
    if (layer.symbol.casing) return this.drawStreets(layer, rows);
    const classes = this.colouring.classes[layer.name];
    const groups = [];
    for (const row of rows) (groups[classes ? classes.charCodeAt(row) - 47 : 0] ??= []).push(row);
    groups.forEach((members, group) => {
      const { colour, weight = 1 } = this.colouring.entries[group - 1] ?? layer.symbol;
      if (colour === null) return;
      for (const [symbol, alike] of bySymbol(layer, members)) {
        const size = symbolSize(symbol, this.scale) * emphasis;
        // A customer's dot is too small to notice from afar, unless its weight makes up for that.
        const radius = weight > 1 ? Math.max(size, 1.4 * weight) : size;
        if (isMarker(symbol)) this.drawMarkers(layer, alike, colour, radius, symbol);
        else if (symbol.shape === "line") this.drawLines(layer, alike, colour, size * weight, symbol);
        else this.drawAreas(layer, alike, group ? colour : symbol.colour, size, symbol);
      }
    });
    if (layer.name === "nodes") this.drawSharedPoles(layer, new Set(rows));
    if (layer.name === "transformers") {
      const broken = rows.filter((row) => layer.get("breaks", row));
      this.drawMarkers(
        layer,
        broken,
        BROKEN_CIRCUIT.colour,
        symbolSize(BROKEN_CIRCUIT, this.scale),
        BROKEN_CIRCUIT,
      );
    }
  }

  /** One circuit's colour must not hide another's. */
  drawSharedPoles(nodes, drawn) {
    const radius = symbolSize(SHARED_POLE, this.scale);
    for (const rows of sharedPoles(nodes).filter((own) => own.some((row) => drawn.has(row)))) {
      const colours = rows.map((row) => entryOf(this.colouring, nodes, row).colour);
      MARKERS.shared(this.context, ...this.markerPixels(nodes, rows[0]), radius, null, colours);
    }
  }

  markerPixels(layer, row) {
    const { boxes } = layer;
    const shift = markerShift(this.layers, layer, row, this.scale);
    return [
      (boxes[4 * row] - this.box[0]) * this.scale + shift[0],
      (this.box[3] - boxes[4 * row + 1]) * this.scale + shift[1],
    ];
  }

  drawMarkers(layer, rows, colour, radius, { shape, glyph, towards }) {
    const { context } = this;
    if (shape === "circle" && radius < 1.3) return this.drawSpecks(layer, rows, colour, radius);
    setStroke(context, colour, 1);
    for (const row of rows) {
      context.beginPath();
      if (!towards) {
        MARKERS[shape](context, ...this.markerPixels(layer, row), radius, colour, glyph);
        continue;
      }
      context.save();
      context.translate(...this.markerPixels(layer, row));
      context.rotate(markerAngle(layer, row));
      MARKERS[shape](context, 0, 0, radius, colour);
      context.restore();
    }
  }

  /** A town's customers from afar, which are too many to draw as circles. One for each pixel is enough. */
  drawSpecks({ boxes }, rows, colour, radius) {
    const { context, scale, box } = this;
    const [taken, width] = [new Set(), Math.ceil((box[2] - box[0]) * scale) + 1];
    context.fillStyle = colour;
    for (const row of rows) {
      const x = (boxes[4 * row] - box[0]) * scale;
      const y = (box[3] - boxes[4 * row + 1]) * scale;
      const pixel = Math.floor(y) * width + Math.floor(x);
      if (taken.has(pixel)) continue;
      taken.add(pixel);
      context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    }
  }

  /** Each at its own width. All the kerbs come first, so that none runs across a junction. */
  drawStreets(layer, rows) {
    const { casing, colour, size } = layer.symbol;
    const sized = (row) => ({ size: [this.stretch * layer.get("width_m", row), ...size.slice(1)] });
    const byWidth = groupBy(rows, (row) => symbolSize(sized(row), this.scale));
    for (const [width, alike] of byWidth) this.drawLines(layer, alike, casing, width + 1.2, {});
    for (const [width, alike] of byWidth) this.drawLines(layer, alike, colour, width - 0.6, {});
  }

  drawLines(layer, rows, colour, width, { dash }) {
    setStroke(this.context, colour, width, dash);
    this.inBatches(layer, rows, () => this.context.stroke());
    if (layer.symbol.jumpers) this.drawJumpers(layer, rows, colour);
  }

  /** A line of no length would be lost under its pole. */
  drawJumpers(layer, rows, colour) {
    const { boxes } = layer;
    const radius = 1.8 * symbolSize(SYMBOLS.nodes, this.scale);
    for (const row of rows) {
      if (boxes[4 * row] !== boxes[4 * row + 2] || boxes[4 * row + 1] !== boxes[4 * row + 3]) continue;
      this.context.beginPath();
      this.context.arc(...this.markerPixels(layer, row), radius, 0, 2 * Math.PI);
      paintShape(this.context, colour, colour, 0);
    }
  }

  drawAreas(layer, rows, colour, outlineWidth, { outline, dash, opacity = this.baseMap ? 0.5 : 1 }) {
    const { context, scale, box } = this;
    const { boxes } = layer;
    Object.assign(context, { fillStyle: colour, globalAlpha: opacity });
    setStroke(
      context,
      outline,
      outlineWidth,
      dash?.map((length) => 2 * length),
    );
    for (const row of rows) {
      const width = (boxes[4 * row + 2] - boxes[4 * row]) * scale;
      const height = (boxes[4 * row + 3] - boxes[4 * row + 1]) * scale;
      if (width < 3 && height < 3) {
        context.fillRect(
          (boxes[4 * row] - box[0]) * scale,
          (box[3] - boxes[4 * row + 3]) * scale,
          width,
          height,
        );
        continue;
      }
      context.beginPath();
      this.tracePaths(layer, row);
      context.fill("evenodd");
      if (outline && outlineWidth >= 0.4) context.stroke();
    }
    context.globalAlpha = 1;
  }

  inBatches(layer, rows, finish) {
    for (let start = 0; start < rows.length; start += FEATURES_PER_PATH) {
      this.context.beginPath();
      for (const row of rows.slice(start, start + FEATURES_PER_PATH)) this.tracePaths(layer, row);
      finish();
    }
  }

  tracePaths(layer, row) {
    const { context, scale, box } = this;
    const { xy, firstPath, firstPoint } = layer.shapes;
    const [left, top] = [box[0], box[3]];
    if (layer.symbol.aside)
      return layer.forEachSegment(row, (a, b) => this.traceAside(a, b, asideShift(layer.symbol, scale)));
    for (let path = firstPath[row]; path < firstPath[row + 1]; path++) {
      const start = 2 * firstPoint[path];
      context.moveTo((xy[start] - left) * scale, (top - xy[start + 1]) * scale);
      for (let at = start + 2; at < 2 * firstPoint[path + 1]; at += 2) {
        context.lineTo((xy[at] - left) * scale, (top - xy[at + 1]) * scale);
      }
    }
  }

  /** A segment moved sideways by `shift` pixels, to the same side whichever way it was digitised. */
  traceAside(a, b, shift) {
    const along = b.subtract(a);
    const factor =
      (Math.sign(2 * along.x + along.y || along.y) * shift) / (a.distanceTo(b) * this.scale || 1);
    const [east, north] = [-along.y * factor, along.x * factor];
    this.context.moveTo(...this.toPixels(a.x + east, a.y + north));
    this.context.lineTo(...this.toPixels(b.x + east, b.y + north));
  }
}

/** Pixels by which MV is drawn off its route, to show beside the LV on its poles. */
const asideShift = (symbol, scale) => (symbol.aside ? 1.25 * symbolSize(SYMBOLS.lines, scale) : 0);
