// A pole as a crew needs it: every circuit on it, its spans, its customers and its structure.

/** The fields that differ among the circuits of one pole: those most asked for, and the rest. */
const SPARE_FIELDS = ["trafo_id", "spare_kva", "spare_pv", "v_min_pu"];
const FLOW_FIELDS = ["v_a_pu", "v_b_pu", "v_c_pu", "ik_min_a", "ik_need_a", "dist_m"];
const SPAN_LAYERS = ["lines", "open_lines", "removed_lines", "new_mv", "old_mv"];

/** The node that has a field of the whole pole. Only one bears its cost, for example. */
const bearer = (nodes, field) => nodes.find((node) => fieldOf(node, field)) ?? nodes[0];
const poleField = (layers, node, field) => fieldOf(bearer(nodesOfPole(layers, node), field), field);

/** Each line that ends at one of `nodes`, with the id of its other end. */
function spansAt(layers, nodes) {
  const spans = SPAN_LAYERS.flatMap((name) =>
    [
      ["to_node", "from_node"],
      ["from_node", "to_node"],
    ].flatMap(([near, far]) =>
      nodes
        .flatMap((node) => layers[name].all(near, idOf(node)))
        .map((line) => ({ line, far: fieldOf(line, far) })),
    ),
  );
  return spans.filter(({ line }, at) => spans.findIndex((other) => isSameFeature(other.line, line)) === at);
}

/** A column for each circuit. */
function circuitsTable(viewer, nodes, fields) {
  const live = nodes.filter((node) => fieldOf(node, "trafo_id"));
  return rowsTable(fieldRows(viewer, live, fields), { class: "fields circuits" });
}

function spareNotes(viewer, nodes) {
  if (nodes.every((node) => fieldOf(node, "spare_kva") === null)) return null;
  const broken = [...new Set(nodes.map((node) => fieldOf(node, "trafo_id")))]
    .map((id) => viewer.layers.transformers.find("trafo_id", id))
    .filter((unit) => unit && fieldOf(unit, "breaks"));
  return [
    broken.map((unit) =>
      el("p", { class: "bad" }, say("Circuit {name} already breaks a limit.", { name: idOf(unit) })),
    ),
    el("p", { class: "quiet", id: "spare-means" }, viewer.content.spareMeans),
  ];
}

/** A table without the columns that are empty. */
function filledTable(id, headings, rows) {
  const filled = (cells) => cells.filter((_, at) => rows.some((row) => row[at])).map((cell) => cell || "");
  const [[title, ...columns], body] = [filled(headings), el("tbody")];
  return (
    rows.length > 0 && [
      headedTable(title, columns, body, { id }),
      paged(body, rows, (row) => tableRow(filled(row)), 20),
    ]
  );
}

function spansTable(viewer, nodes, several) {
  const rows = spansAt(viewer.layers, nodes).map(({ line, far }) => {
    const end = followLink(viewer.layers, "node_id", far);
    const isJumper = nodes.some((node) => idOf(node) === far);
    const note =
      line.layer !== viewer.layers.lines
        ? nounOf(line)
        : fieldOf(line, "action") !== "keep" && fieldText(viewer, line, "action");
    return [
      [isJumper ? say("Jumper") : end ? featureLink(viewer, end) : far, note && el("small", {}, note)],
      several && fieldOf(line, "trafo_id"),
      featureLink(viewer, line, fieldOf(line, "conductor") || shortened(idOf(line))),
      fieldOf(line, "phases"),
      measure(fieldOf(line, "length_m"), 1, "m"),
    ];
  });
  return filledTable(
    "spans",
    [say("Span to"), say("Circuit"), say("Cable"), say("Phases"), say("Length")],
    rows,
  );
}

function customersTable(viewer, nodes, several) {
  const { customers, drops } = viewer.layers;
  const connected = nodes.flatMap((node) => customers.all("node_id", idOf(node)));
  const rows = connected.map((customer) => {
    const [drop] = drops.all("cust_id", idOf(customer));
    const [before, after] = ["old_phases", "phases"].map((field) => fieldOf(customer, field));
    const length = drop && fieldOf(drop, "length_m");
    return [
      featureLink(viewer, customer),
      several && fieldOf(customer, "trafo_id"),
      drop && fieldOf(drop, "cable"),
      before && before !== after ? `${before} → ${after}` : after,
      length && measure(length, 1, "m"),
    ];
  });
  return filledTable(
    "connected",
    [say("Customers"), say("Circuit"), say("Cable"), say("Phases"), say("Length")],
    rows,
  );
}

function poleDetails(viewer, feature) {
  const { layers } = viewer;
  const nodes = nodesOfPole(layers, feature);
  const several = new Set(nodes.map((node) => fieldOf(node, "trafo_id")).filter(Boolean)).size > 1;
  const equipment = ["transformers", "removed_transformers", "fuses", "removed_fuses"].flatMap((name) =>
    nodes.flatMap((node) => layers[name].all("node_id", idOf(node))),
  );
  const own = listedFields(viewer, feature, [...SPARE_FIELDS, ...FLOW_FIELDS, "pole_no"]);
  // The list of works and the layers name these.
  const ids = nodes.map(idOf).filter((id) => id !== labelOf(feature));
  return [
    findingsAbout(viewer, nodes).map(remark),
    circuitsTable(viewer, nodes, SPARE_FIELDS),
    spareNotes(viewer, nodes),
    spansTable(viewer, nodes, several),
    customersTable(viewer, nodes, several),
    section(
      say("Equipment"),
      rowsTable(
        equipment.map((item) => [
          featureLink(viewer, item, shortNameOf(item)),
          fieldText(viewer, item, "kva") || fieldText(viewer, item, "rating_a"),
        ]),
      ),
    ),
    workAt(viewer, nodes),
    section(
      say("Voltages and faults"),
      circuitsTable(viewer, nodes, several ? ["trafo_id", ...FLOW_FIELDS] : FLOW_FIELDS),
    ),
    section(
      say("Structure and place"),
      rowsTable([
        ...own.flatMap((field) => fieldRows(viewer, [bearer(nodes, field)], [field])),
        ...(ids.length ? [[say("Connection points"), ids.join(", ")]] : []),
        ...placeRows(viewer, placeOf(feature)),
      ]),
    ),
  ];
}
