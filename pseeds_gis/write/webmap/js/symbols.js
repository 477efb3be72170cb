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
const area = ({ colour, outline, dash }) => ({ shape: "area", colour, outline, dash: DASHES[dash] });
const marker = ({ colour, shape, hollow }) => ({ shape: shape === "circle" && hollow ? "ring" : shape, colour });
/** The colour of what the chosen colouring says nothing about. */
const PLAIN = { colour: STYLES.OTHER.colour };
const pin = (severity, glyph, glyphColour = WHITE) => ({
  shape: "pin", colour: STYLES.SEVERITIES[severity].colour, noun: STYLES.SEVERITIES[severity].label,
  glyph: [glyph, glyphColour], size: [7, 5, 8], brief: [], finding: true, keyed: true,
});
const underground = (kind, label) => ({
  field: "kind", value: kind, label, noun: STYLES.UNDERGROUND[kind].label,
  shape: STYLES.UNDERGROUND[kind].shape,
});

const LINE_FIELDS = { id: "line_id", jumpers: true, brief: ["conductor", "phases", "length_m", "load_pct"] };
const MV_FIELDS = { id: "line_id", brief: ["conductor", "phases", "length_m"] };
const BURIED = { field: "buried", value: 1, dash: DASHES[STYLES.BURIED] };
const FUSE_FIELDS = {
  id: "fuse_id", brief: ["rating_a", "risk_amps", "ik_min_a"], keyed: true,
  ...marker(STYLES.FUSES.keep), ...PLAIN, size: [4.5, 4, 7], from: 1.1, towards: "line_deg", reach: 2.9,
};
const OBSTACLE_FIELDS = { label: say("Obstacles"), noun: STYLES.OBSTACLE.label, id: "obst_id", brief: [] };
const WITHOUT_GRID = {
  id: "cust_id", brief: ["phases", "conn_cost"], keyed: true, size: [2.4, 2.5, 5], fanned: true,
};
const SUPPORT = { keyed: true, size: [2.4, 3, 8], from: 1.1, reach: 1.6 };

const SYMBOLS = {
  areas: { label: say("Service areas"), shape: "area", opacity: 0.1, colour: null, size: [0, 0, 0] },
  obstacle_areas: { ...OBSTACLE_FIELDS, ...area(STYLES.OBSTACLE), size: [1, 1, 1] },
  obstacle_lines: { ...OBSTACLE_FIELDS, ...line(STYLES.OBSTACLE), size: [4, 1.5, 8] },
  streets: {
    label: say("Streets"), shape: "line", colour: WHITE, casing: STYLES.STREET.outline, size: [6, 1.9, 600],
  },
  buildings: { label: say("Buildings"), ...area(STYLES.BUILDING), size: [0.4, 0, 1], from: 0.2 },
  packages: {
    label: STYLES.PACKAGES.package.label, noun: say("Package"), id: "package",
    keyed: true, ...area(STYLES.PACKAGES.package), opacity: 0.45, size: [2, 1.2, 2],
    variants: [{ field: "chosen", value: 0, label: STYLES.PACKAGES.package_waits.label, ...area(STYLES.PACKAGES.package_waits) }],
  },
  candidate_drops: {
    label: say("Candidate drops"), noun: STYLES.CANDIDATE_DROP.label,
    brief: ["cust_id", "node_id", "length_m"],
    ...line(STYLES.CANDIDATE_DROP), size: [0.3, 0.5, 1.2], from: 0.9,
  },
  candidate_spans: {
    label: say("Candidate spans"), noun: say("Span"), id: "line_id", brief: ["kind", "length_m"],
    ...line(STYLES.OTHER), size: [1.6, 1, 3],
  },
  old_mv: {
    label: say("Existing MV"), noun: STYLES.OLD_MV.label, ...MV_FIELDS, keyed: true,
    ...line(STYLES.OLD_MV), size: [0.9, 0.8, 1.8], aside: true,
  },
  new_mv: {
    label: say("New MV"), noun: STYLES.NEW_MV.label, ...MV_FIELDS, keyed: true,
    ...line(STYLES.NEW_MV), size: [2, 0.9, 2], aside: true,
    variants: [{ ...BURIED, label: STYLES.BURIED_MV.label, noun: say("New MV cable"), ...line(STYLES.BURIED_MV) }],
  },
  drops: {
    label: say("Service drops"), noun: say("Service drop"), id: "drop_id",
    brief: ["cust_id", "cable", "length_m"],
    ...line(STYLES.DEAD), size: [0.6, 0.6, 1.6], from: 0.45,
    variants: [{ ...BURIED, noun: say("Buried service cable") }],
  },
  removed_lines: {
    label: say("Removed lines"), noun: say("Removed line"), ...LINE_FIELDS, keyed: true,
    ...line(STYLES.REMOVED), ...PLAIN, size: [2.4, 1.6, 4],
  },
  open_lines: {
    label: say("Open lines"), noun: say("Open line"), ...LINE_FIELDS, keyed: true,
    ...line(STYLES.OPENED), ...PLAIN, size: [2.4, 1.6, 4],
  },
  lines: {
    label: say("LV lines"), noun: say("Line"), ...LINE_FIELDS,
    ...line(STYLES.OTHER), size: [4.2, 1.3, 4.2],
    variants: [{ ...BURIED, label: say("Buried LV cables"), noun: say("Buried cable") }],
  },
  candidate_nodes: {
    label: say("Candidate poles"), noun: STYLES.CANDIDATE_POLE.label, id: "node_id", brief: ["action"],
    keyed: true,
    ...marker(STYLES.CANDIDATE_POLE), size: [1.8, 1.6, 4.5], from: 0.45,
  },
  candidate_sites: {
    label: say("Transformer sites"), noun: STYLES.SITE.label, id: "node_id", brief: ["action"], keyed: true,
    shape: STYLES.SITE.shape, colour: WHITE, size: [3.5, 3, 8], from: 0.2,
  },
  stays: { label: say("Stays"), ...SUPPORT, ...marker(STYLES.STAY), towards: "stay_deg" },
  struts: { label: say("Struts"), ...SUPPORT, ...marker(STYLES.STRUT), towards: "strut_deg" },
  other_poles: {
    label: say("Poles without LV"), noun: say("Pole"), id: "pole_id", brief: [], keyed: true,
    shape: "ring", colour: STYLES.GREY, size: [1.5, 1.5, 4], from: 1.1,
  },
  nodes: {
    label: say("Poles"), noun: say("Pole"), id: "node_id", keyed: true,
    shape: "ring", ...PLAIN, size: [1.9, 1.8, 5], from: 0.6,
    variants: [
      underground("joint", say("Buried joints")),
      underground("pillar", say("Pillars")),
      { ...underground("substation", say("Substations")), size: [16, 3.5, 13] },
    ],
  },
  customers: {
    label: say("Customers"), noun: STYLES.CUSTOMER.label, id: "cust_id",
    brief: ["phases", "drop_pct", "risk_drop"],
    keyed: true, shape: "circle", colour: STYLES.CUSTOMER.colour, size: [1.7, 0.6, 4.5], fanned: true,
  },
  waiting: {
    label: STYLES.SUPPLIES.waits.label, noun: STYLES.CUSTOMER.label, ...WITHOUT_GRID,
    ...marker(STYLES.SUPPLIES.waits),
  },
  off_grid: {
    label: STYLES.SUPPLIES.off_grid.label, noun: STYLES.CUSTOMER.label, ...WITHOUT_GRID,
    ...marker(STYLES.SUPPLIES.off_grid),
  },
  unserved: {
    label: say("Unserved customers"), noun: say("Unserved customer"), ...WITHOUT_GRID,
    ...marker(STYLES.UNSERVED), size: [3, 2.5, 6],
  },
  removed_transformers: {
    label: say("Removed transformers"), noun: say("Removed transformer"), id: "trafo_id", brief: ["kva"],
    keyed: true,
    shape: "struck", ...PLAIN, size: [14, 4, 10],
  },
  transformers: {
    label: say("Transformers"), noun: say("Transformer"), id: "trafo_id", keyed: true,
    brief: ["kva", "load_pct", "wind_pct", "risk_load"], ...marker(STYLES.TRANSFORMERS.keep), ...PLAIN,
    size: [16, 3.5, 11],
    variants: [
      { field: "source", value: "generator", noun: say("Generator") },
      { field: "source", value: "inverter", noun: say("Inverter") },
    ],
  },
  removed_fuses: {
    label: say("Removed fuses"), noun: STYLES.FUSES.remove.label, ...FUSE_FIELDS, colour: STYLES.GREY,
  },
  fuses: { label: say("Fuses"), noun: say("Fuse"), ...FUSE_FIELDS },
  notes: { label: say("Notes"), ...pin("info", "i") },
  warnings: { label: say("Warnings"), ...pin("warning", "?", INK) },
  errors: { label: say("Errors"), ...pin("error", "!") },
};
/** These are drawn over a transformer and over a pole. */
const BROKEN_CIRCUIT = {
  label: say("Circuit that breaks a limit"), shape: "halo", colour: STYLES.OVER_LIMIT.colour,
  size: [24, 9, 16],
};
const SHARED_POLE = {
  label: say("Pole with several circuits"), shape: "shared", ...PLAIN, size: [2.8, 3.2, 7],
};
const CUSTOMER_LAYERS = ["customers", "waiting", "off_grid", "unserved"];

/** The symbol of one feature: its layer's, or a variant of that. */
function symbolOf(layer, row) {
  layer.variants ??= (layer.symbol.variants ?? []).map((variant) => ({ ...layer.symbol, ...variant }));
  return layer.variants.find(({ field, value }) => layer.get(field, row) === value) ?? layer.symbol;
}

/** `rows` by their symbol. */
const bySymbol = (layer, rows) =>
  layer.symbol.variants ? groupBy(rows, (row) => symbolOf(layer, row)) : new Map([[layer.symbol, rows]]);

const symbolSize = ({ size: [metres, smallest, largest] }, scale) =>
  Math.min(Math.max(metres * scale, smallest), largest);
const isMarker = (symbol) => symbol.shape !== "line" && symbol.shape !== "area";
const isDrawn = (layer, scale) => layer.visible && layer.size > 0 && scale >= (layer.symbol.from ?? 0);
