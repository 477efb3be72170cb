// A circuit's voltage against distance from its transformer.

const CHART = { width: 330, height: 200, left: 40, right: 10, top: 10, bottom: 34 };
const PHASE_FIELDS = { A: "v_a_pu", B: "v_b_pu", C: "v_c_pu" };

/** Round values within a range, about five of them. */
function ticks(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (unit * factor) <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** Each line of `rows` as [[distance, voltage], [distance, voltage]], where it carries the phase of `field`. */
function profileSegments({ lines, nodes }, rows, field) {
  const end = (row, side) => {
    const node = nodes.find("node_id", lines.get(side, row));
    return node ? [fieldOf(node, "dist_m"), fieldOf(node, field)] : [null];
  };
  return rows
    .map((row) => [end(row, "from_node"), end(row, "to_node")])
    .filter((ends) => !ends.flat().includes(null));
}

/** Each customer of a circuit as [distance, voltage at risk]: what the limit applies to, where that rule is on. */
function riskPoints({ customers, nodes }, trafoId) {
  return customers
    .where("trafo_id", trafoId)
    .map((row) => [nodes.find("node_id", customers.get("node_id", row)), customers.get("risk_drop", row)])
    .filter(([node, drop]) => node && drop !== null)
    .map(([node, drop]) => [fieldOf(node, "dist_m"), 1 - drop / 100]);
}

function profileScales(points, limits) {
  const { width, height, left, right, top, bottom } = CHART;
  const far = points.reduce((most, [metres]) => Math.max(most, metres), 10) * 1.02;
  const lowest = points.reduce((least, [, pu]) => Math.min(least, pu), 1 - limits.drop / 100);
  const highest = points.reduce((most, [, pu]) => Math.max(most, pu), 1);
  const [low, high] = [lowest - 0.1 * (highest - lowest), highest + 0.05 * (highest - lowest)];
  const x = (metres) => left + ((width - left - right) * metres) / far;
  const y = (pu) => top + ((height - top - bottom) * (high - pu)) / (high - low);
  return { far, low, high, x, y };
}

function profileAxes({ far, low, high, x, y }, limits) {
  const across = (pu, kind) => svg("line", { class: kind, x1: x(0), x2: x(far), y1: y(pu), y2: y(pu) });
  const label = (text, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, text);
  const limit = (pu) => [
    across(pu, "limit"),
    label(`Limit ${formatNumber(pu, 3)}`, {
      class: "limit",
      x: x(0) + 4,
      y: y(pu) + 12,
      "text-anchor": "start",
    }),
  ];
  return [
    ticks(low, high).map((pu) => [
      across(pu, "grid"),
      label(pu.toFixed(high - low < 0.03 ? 3 : 2), { x: x(0) - 5, y: y(pu) + 4, "text-anchor": "end" }),
    ]),
    ticks(0, far).map((metres) => label(formatNumber(metres), { x: x(metres), y: y(low) + 14 })),
    label("Distance from the transformer, m", { x: x(far / 2), y: CHART.height - 3 }),
    [1 - limits.drop / 100, 1 + limits.rise / 100].filter((pu) => pu < high).map(limit),
  ];
}

/** The chart of a selection's circuit, with its traced path in bold; nothing where there is no live line. */
function voltageProfile({ layers, content }, { trafoId, parts, traced }) {
  const circuit = layers.lines.where("trafo_id", trafoId);
  const phases = Object.entries(PHASE_FIELDS).map(([phase, field]) => ({
    phase,
    colour: STYLES.PHASES[phase].colour,
    whole: profileSegments(layers, circuit, field),
    path: traced ? profileSegments(layers, parts.lines, field) : [],
  }));
  const points = phases.flatMap(({ whole }) => whole.flat());
  if (!points.length) return null;
  const atRisk = content.limits.risk ? riskPoints(layers, trafoId) : [];
  const scales = profileScales([...points, ...atRisk], content.limits);
  const toPixels = ([metres, pu]) => `${scales.x(metres).toFixed(1)} ${scales.y(pu).toFixed(1)}`;
  const curve = (segments, stroke, kind) =>
    svg("path", {
      class: kind,
      stroke,
      d: segments.map((ends) => `M${ends.map(toPixels).join("L")}`).join(""),
    });
  const lowest = points.reduce((least, [, pu]) => Math.min(least, pu), Infinity);
  const chart = svg(
    "svg",
    {
      viewBox: `0 0 ${CHART.width} ${CHART.height}`,
      role: "img",
      "aria-label": `Voltage profile, lowest ${lowest} pu`,
    },
    profileAxes(scales, content.limits),
    phases.map(({ whole, colour }) => curve(whole, colour, traced ? "faint" : "phase")),
    traced && phases.map(({ path, colour }) => curve(path, colour, "traced")),
    atRisk.map(([metres, pu]) => svg("circle", { cx: scales.x(metres), cy: scales.y(pu), r: 1.8 })),
  );
  const key = phases
    .filter(({ whole }) => whole.length)
    .map(({ phase, colour }) => el("span", {}, symbolSwatch(SYMBOLS.lines, colour, 0.7), phase));
  return el(
    "figure",
    { class: "profile" },
    el("figcaption", {}, el("b", {}, "Voltage profile, pu"), key),
    chart,
    atRisk.length > 0 &&
      el("p", { class: "quiet" }, `Lines: poles at mean demand. Dots: customers at ${content.limits.risk}% risk.`),
  );
}
