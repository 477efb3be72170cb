// How each layer is drawn and named, from the bottom up. Colours and shapes are those declared in STYLES.
//
// `size` is a line's width or a marker's radius: [metres, least pixels, most pixels], so symbols grow with the
// zoom between bounds. A layer is left out below `from` pixels a metre, where it would only be clutter.
// `brief` lists the fields of its pop-up; layers with the same `label` share a switch.
// `towards` names the field with the bearing on which a marker stands off its pole, by `reach` of its radii.
// A feature whose `field` has the `value` of one of the `variants` is drawn and named as that says.

const { INK, PAPER, WHITE } = STYLES;
/** In widths of the line. */
const DASHES = {
  dash: [2.2, 1.7], "short dash": [1.2, 2.2], dot: [0.01, 1.8],
  "dash dot": [5, 2.2, 0.01, 2.2], "dash dot dot": [5, 2.2, 0.01, 2.2, 0.01, 2.2],
};
const line = ({ colour, outline, dash }) => ({ shape: "line", colour: outline || colour, dash: DASHES[dash] });
const area = ({ colour, outline }) => ({ shape: "area", colour, outline });
const marker = ({ colour, shape, hollow }) => ({ shape: shape === "circle" && hollow ? "ring" : shape, colour });
/** The colour of what the chosen colouring says nothing about. */
const PLAIN = { colour: STYLES.OTHER.colour };
const pin = (severity, glyph, glyphColour = WHITE) => ({
  shape: "pin", colour: STYLES.SEVERITIES[severity].colour, noun: STYLES.SEVERITIES[severity].label,
  glyph: [glyph, glyphColour], size: [7, 4, 8], brief: ["message"], finding: true, keyed: true,
});
const underground = (kind, label) => ({ field: "kind", value: kind, label, shape: STYLES.UNDERGROUND[kind].shape });

const LINE_FIELDS = { id: "line_id", jumpers: true, brief: ["conductor", "phases", "length_m", "load_pct"] };
const MV_FIELDS = { id: "line_id", brief: ["phases", "length_m", "cost"] };
const BURIED = { field: "buried", value: 1, dash: DASHES[STYLES.BURIED] };
const FUSE_FIELDS = {
  id: "fuse_id", brief: ["rating_a", "risk_amps", "ik_min_a"], keyed: true,
  ...marker(STYLES.FUSES.keep), ...PLAIN, size: [4.5, 4, 7], from: 1.1, towards: "line_deg", reach: 2.9,
};
const OBSTACLE_FIELDS = { label: "Obstacles", noun: "Obstacle", id: "obst_id", brief: [] };

const SYMBOLS = {
  areas: { label: "Service areas", shape: "area", opacity: 0.1, colour: null, size: [0, 0, 0] },
  obstacle_areas: { ...OBSTACLE_FIELDS, ...area(STYLES.OBSTACLE), size: [1, 1, 1] },
  obstacle_lines: { ...OBSTACLE_FIELDS, ...line(STYLES.OBSTACLE), size: [4, 1.5, 8] },
  streets: { label: "Streets", shape: "line", colour: WHITE, casing: STYLES.STREET.outline, size: [6, 1.9, 600] },
  buildings: { label: "Buildings", ...area(STYLES.BUILDING), size: [0.4, 0, 1] },
  candidate_drops: {
    label: "Candidate drops", noun: "Candidate drop", brief: ["cust_id", "node_id", "length_m"],
    ...line(STYLES.CANDIDATE_DROP), size: [0.3, 0.5, 1.2], from: 0.9,
  },
  candidate_spans: {
    label: "Candidate spans", noun: "Span", id: "line_id", brief: ["kind", "length_m"],
    ...line(STYLES.OTHER), size: [1.6, 1, 3],
  },
  old_mv: {
    label: "Existing MV", noun: "Existing MV line", ...MV_FIELDS, keyed: true,
    ...line(STYLES.OLD_MV), size: [0.9, 0.8, 1.8], aside: true,
  },
  new_mv: {
    label: "New MV", noun: "New MV line", ...MV_FIELDS, keyed: true,
    ...line(STYLES.NEW_MV), size: [2, 0.9, 2], aside: true,
    variants: [{ ...BURIED, label: "New MV, buried", noun: "New MV cable", ...line(STYLES.BURIED_MV) }],
  },
  drops: {
    label: "Service drops", noun: "Service drop", id: "drop_id", brief: ["cust_id", "cable", "length_m"],
    ...line(STYLES.DEAD), size: [0.6, 0.6, 1.6], from: 0.45,
    variants: [{ ...BURIED, noun: "Buried service cable" }],
  },
  removed_lines: {
    label: "Removed lines", noun: "Removed line", ...LINE_FIELDS, keyed: true,
    ...line(STYLES.REMOVED), ...PLAIN, size: [2.4, 1.6, 4],
  },
  open_lines: {
    label: "Open lines", noun: "Open line", ...LINE_FIELDS, keyed: true,
    ...line(STYLES.OPENED), ...PLAIN, size: [2.4, 1.6, 4],
  },
  lines: {
    label: "LV lines", noun: "Line", ...LINE_FIELDS,
    ...line(STYLES.OTHER), size: [4.2, 1.3, 4.2],
    variants: [{ ...BURIED, label: "Buried LV cables", noun: "Buried cable" }],
  },
  candidate_nodes: {
    label: "Candidate poles", noun: "Node", id: "node_id", brief: ["action"], keyed: true,
    ...marker(STYLES.CANDIDATE_POLE), size: [1.8, 1.6, 4.5], from: 0.45,
  },
  candidate_sites: {
    label: "Transformer sites", noun: "Site", id: "node_id", brief: ["action"], keyed: true,
    shape: STYLES.SITE.shape, colour: WHITE, size: [3.5, 3, 8], from: 0.2,
  },
  stays: {
    label: "Stays", keyed: true,
    ...marker(STYLES.STAY), size: [2.4, 3, 8], from: 1.1, towards: "stay_deg", reach: 1.6,
  },
  nodes: {
    label: "Poles", noun: "Node", id: "node_id", brief: ["kind", "pole_type", "util_pct", "stays", "v_min_pu", "spare_kva"], keyed: true,
    shape: "ring", ...PLAIN, size: [1.9, 1.8, 5], from: 0.6,
    variants: [
      underground("joint", "Buried joints"),
      underground("pillar", "Pillars"),
      { ...underground("substation", "Substations"), size: [16, 3.5, 13] },
    ],
  },
  customers: {
    label: "Customers", noun: "Customer", id: "cust_id", brief: ["phases", "drop_pct", "risk_drop"], keyed: true,
    shape: "circle", colour: STYLES.CUSTOMER.colour, size: [1.7, 0.6, 4.5], fanned: true,
  },
  unserved: {
    label: "Unserved customers", noun: "Unserved customer", id: "cust_id", brief: ["phases"], keyed: true,
    ...marker(STYLES.UNSERVED), size: [3, 2.5, 6], fanned: true,
  },
  removed_transformers: {
    label: "Removed transformers", noun: "Removed transformer", id: "trafo_id", brief: ["kva"], keyed: true,
    shape: "struck", ...PLAIN, size: [14, 4, 10],
  },
  transformers: {
    label: "Transformers", noun: "Transformer", id: "trafo_id", keyed: true,
    brief: ["kva", "system", "load_pct", "wind_pct"], ...marker(STYLES.TRANSFORMERS.keep), ...PLAIN, size: [16, 3.5, 11],
  },
  removed_fuses: { label: "Removed fuses", noun: "Removed fuse", ...FUSE_FIELDS, colour: STYLES.GREY },
  fuses: { label: "Fuses", noun: "Fuse", ...FUSE_FIELDS },
  notes: { label: "Notes", ...pin("info", "i") },
  warnings: { label: "Warnings", ...pin("warning", "?", INK) },
  errors: { label: "Errors", ...pin("error", "!") },
};

/** The symbol of one feature: its layer's, or a variant of that. */
function symbolOf(layer, row) {
  layer.variants ??= (layer.symbol.variants ?? []).map((variant) => ({ ...layer.symbol, ...variant }));
  return layer.variants.find(({ field, value }) => layer.get(field, row) === value) ?? layer.symbol;
}

/** `rows` by their symbol. */
const bySymbol = (layer, rows) =>
  layer.symbol.variants ? groupBy(rows, (row) => symbolOf(layer, row)) : new Map([[layer.symbol, rows]]);

const symbolSize = ({ size: [metres, least, most] }, scale) =>
  Math.min(Math.max(metres * scale, least), most);
const isMarker = (symbol) => symbol.shape !== "line" && symbol.shape !== "area";
const isDrawn = (layer, scale) => layer.visible && layer.size > 0 && scale >= (layer.symbol.from ?? 0);

function paintShape(context, fill, stroke, width) {
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  context.fill();
  if (width) context.stroke();
}

function traceTriangle(context, x, y, radius) {
  context.moveTo(x, y - 1.1 * radius);
  context.lineTo(x + radius, y + 0.65 * radius);
  context.lineTo(x - radius, y + 0.65 * radius);
  context.closePath();
}

/** How far above its place a pin's head is, in radii. That leaves what it is about in sight. */
const PIN_RISE = 2;

const MARKERS = {
  circle(context, x, y, radius, colour) {
    context.fillStyle = colour;
    if (radius < 1.3) return context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    context.arc(x, y, radius, 0, 2 * Math.PI);
    paintShape(context, colour, WHITE, radius > 2.5 ? 0.8 : 0);
  },
  ring(context, x, y, radius, colour) {
    context.arc(x, y, radius, 0, 2 * Math.PI);
    paintShape(context, WHITE, colour, Math.max(1, radius / 2.4));
  },
  square(context, x, y, radius, colour) {
    context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    paintShape(context, WHITE, colour, Math.min(Math.max(1, radius / 2.4), 2));
  },
  diamond(context, x, y, radius, colour) {
    for (const [right, down] of [[1, 0], [0, 1], [-1, 0], [0, -1]])
      context.lineTo(x + 1.3 * radius * right, y + 1.3 * radius * down);
    context.closePath();
    paintShape(context, colour, WHITE, 0.8);
  },
  // These two are drawn pointing right, and turned by the painter.
  fuse(context, x, y, radius, colour) {
    context.rect(x - radius, y - radius / 2, 2 * radius, radius);
    context.moveTo(x - radius, y);
    context.lineTo(x + radius, y);
    paintShape(context, WHITE, colour, 1.2);
  },
  stay(context, x, y, radius, colour) {
    context.moveTo(x - radius, y);
    context.lineTo(x + radius, y);
    context.moveTo(x + radius, y - 0.45 * radius);
    context.lineTo(x + radius, y + 0.45 * radius);
    paintShape(context, colour, colour, 1.2);
  },
  cross(context, x, y, radius, colour) {
    for (const side of [-radius, radius]) {
      context.moveTo(x - radius, y - side);
      context.lineTo(x + radius, y + side);
    }
    paintShape(context, colour, WHITE, radius / 2 + 2);
    paintShape(context, colour, colour, radius / 2);
  },
  triangle(context, x, y, radius, colour) {
    traceTriangle(context, x, y, radius);
    paintShape(context, colour, WHITE, radius / 2.2);
    paintShape(context, colour, INK, Math.max(0.8, radius / 7));
  },
  struck(context, x, y, radius, colour) {
    traceTriangle(context, x, y, radius);
    context.moveTo(x - radius, y - 0.8 * radius);
    context.lineTo(x + radius, y + 1.1 * radius);
    paintShape(context, WHITE, colour, Math.max(1, radius / 5));
  },
  pin(context, x, y, radius, colour, [glyph, glyphColour]) {
    const head = y - PIN_RISE * radius;
    context.moveTo(x, y);
    context.arc(x, head, radius, (5 * Math.PI) / 6, Math.PI / 6);
    context.closePath();
    paintShape(context, colour, glyphColour, 1);
    if (radius < 5) return;
    Object.assign(context, { fillStyle: glyphColour, font: `bold ${1.5 * radius}px sans-serif` });
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    context.fillText(glyph, x, head + 0.5);
  },
};

function setStroke(context, colour, width, dash = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  context.setLineDash(dash.map((length) => length * width));
}

/** A layer's symbol as a small picture, for the legend and the switches. */
function symbolSwatch(symbol, colour = symbol.colour ?? STYLES.CIRCUITS[0], weight = 1) {
  const canvas = el("canvas", { class: "swatch", width: 56, height: 40, "aria-hidden": "true" });
  const context = canvas.getContext("2d");
  context.scale(2, 2);
  setStroke(context, colour, 1);
  if (symbol.shape === "area") {
    context.rect(4, 4, 20, 12);
    paintShape(context, colour, symbol.outline ?? colour, 1);
  } else if (symbol.shape === "line") {
    const width = Math.min(symbol.size[2], 4) * weight;
    context.moveTo(4, 10);
    context.lineTo(24, 10);
    setStroke(context, symbol.casing ?? "transparent", width + 2);
    context.stroke();
    setStroke(context, colour, width, symbol.dash);
    context.stroke();
  } else {
    const radius = Math.min(symbol.size[2], symbol.finding ? 6 : 7.5);
    MARKERS[symbol.shape](context, 14, symbol.finding ? 19 : 11, radius, colour, symbol.glyph);
  }
  return canvas;
}
