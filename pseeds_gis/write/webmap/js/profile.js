// A circuit's voltage against distance from its transformer.

const PHASE_FIELDS = { A: "v_a_pu", B: "v_b_pu", C: "v_c_pu" };

/** Each line of `rows` as [[distance, voltage], [distance, voltage]], where it carries the phase of `field`. */
function profileSegments({ lines, nodes }, rows, field, volts) {
  const end = (row, side) => {
    const node = nodes.find("node_id", lines.get(side, row));
    return node ? [fieldOf(node, "dist_m"), fieldOf(node, field)] : [null];
  };
  return rows
    .map((row) => [end(row, "from_node"), end(row, "to_node")])
    .filter((ends) => !ends.flat().includes(null))
    .map((ends) => ends.map(([metres, pu]) => [metres, pu * volts]));
}

/** Each customer of a circuit as [distance, voltage at risk]: what the limit applies to, where that rule is on. */
function riskPoints({ customers, nodes }, trafoId, volts) {
  return customers
    .where("trafo_id", trafoId)
    .map((row) => [nodes.find("node_id", customers.get("node_id", row)), customers.get("risk_drop", row)])
    .filter(([node, drop]) => node && drop !== null)
    .map(([node, drop]) => [fieldOf(node, "dist_m"), volts * (1 - drop / 100)]);
}

/** The chart of a selection's circuit, with a customer's `steps` in bold; nothing where there is no live line. */
function voltageProfile(viewer, { feature, trafoId, steps }) {
  const { layers } = viewer;
  const { limits } = viewer.content;
  const volts = nominalVolts(viewer, feature);
  const circuit = layers.lines.where("trafo_id", trafoId);
  const phases = Object.entries(PHASE_FIELDS)
    .map(([phase, field]) => [
      STYLES.PHASES[phase].colour,
      phase,
      profileSegments(layers, circuit, field, volts),
    ])
    .filter(([, , segments]) => segments.length);
  if (!phases.length) return null;
  const own = (steps ?? []).filter((step) => step.volts !== null).map((step) => [step.metres, step.volts]);
  const atRisk = limits.risk && !steps ? riskPoints(layers, trafoId, volts) : [];
  const points = [...phases.flatMap(([, , segments]) => segments.flat()), ...atRisk, ...own];
  const bounds = [volts * (1 - limits.drop / 100), volts * (1 + limits.rise / 100)];
  const [low, high] = [
    least([bounds[0], ...points.map(([, v]) => v)]),
    most([volts, ...points.map(([, v]) => v)]),
  ];
  const far = 1.03 * most([10, ...points.map(([metres]) => metres)]);
  const chart = new Chart([0, far], [low - 0.08 * (high - low), high + 0.05 * (high - low)]);
  const words = {
    title: say("Voltage, V"),
    axis: say("Distance from the transformer, m"),
    key: phases.map(([colour, phase]) => [colour, phase]),
    note: steps
      ? say("The bold line is this customer's way, and the faint ones are the rest of its circuit.")
      : atRisk.length > 0 &&
        say("Lines are poles at mean demand. Dots are customers at {risk:g}% risk.", limits),
  };
  return chart.draw(
    "profile",
    words,
    phases.map(([stroke, , segments]) => chart.path(segments, { stroke, class: steps ? "faint" : "phase" })),
    atRisk.map((point) => chart.dot(point, 1.8)),
    own.length > 0 && [
      chart.path([own], { stroke: INK, class: "traced" }),
      chart.dot(own.at(-1), 3.5, "own"),
    ],
    bounds
      .filter((bound) => bound < chart.up[1])
      .map((bound) => chart.limit(bound, say("Limit {bound:.1f} V", { bound }))),
  );
}
