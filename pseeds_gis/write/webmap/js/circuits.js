// The list of circuits, with those that break a limit first, and the page of one.

const UNIT_FIELDS = [
  "kva",
  "old_kva",
  "action",
  "customers",
  "peak_kw",
  "peak_at",
  "load_pct",
  "wind_pct",
  "risk_load",
  "fails_in",
  "node_id",
];

function circuitsPage(viewer) {
  const { transformers: layer, customers } = viewer.layers;
  const { limits, fields } = viewer.content;
  const [loading, drop] = limits.risk ? ["risk_load", "risk_drop"] : ["load_pct", "drop_pct"];
  const circuitRows = (unit) => {
    const [id, breaks] = [idOf(unit), fieldOf(unit, "breaks")];
    const cells = [
      [breaks && verdictMark(false), featureLink(viewer, unit)],
      measure(fieldOf(unit, "kva")),
      measure(fieldOf(unit, "customers")),
      measure(fieldOf(unit, loading), 1),
      measure(most(customers.all("trafo_id", id).map((customer) => fieldOf(customer, drop))), 2),
    ];
    const why = breaks && el("tr", { class: "why" }, el("td", { colspan: cells.length }, breaks));
    return fillElement(new DocumentFragment(), {}, [
      tableRow(cells, { class: breaks ? "broken" : false }),
      why,
    ]);
  };
  const inOrder = new Intl.Collator(LANGUAGE.code, { numeric: true }).compare;
  const gravity = (unit) => (fieldOf(unit, "breaks") ? 1 + fieldOf(unit, "worst_pct") : 0);
  const units = layer.features().sort((a, b) => gravity(b) - gravity(a) || inOrder(idOf(a), idOf(b)));
  const columns = [
    "kVA",
    fields.customers.label,
    ...[loading, drop].map((field) => `${fields[field].short} (%)`),
  ];
  const body = el("tbody");
  return [
    gravity(units[0]) > 0 &&
      quiet(say("Those that break a limit come first, the furthest past it at the top.")),
    headedTable(say("Circuit"), columns, body, { class: "figures wide" }),
    paged(body, units, circuitRows, 200),
    quiet(say("The drop is that of the circuit's worst customer.")),
  ];
}

function circuitDetails(viewer, selection) {
  const { feature, trafoId } = selection;
  const broken = viewer.layers.errors.all("trafo_id", trafoId);
  const further = fieldRows(viewer, [feature], listedFields(viewer, feature, UNIT_FIELDS));
  return [
    broken.length > 0 && el("p", { class: "bad" }, fieldOf(feature, "breaks")),
    fieldTable(viewer, feature, UNIT_FIELDS),
    dayChart(viewer, feature),
    voltageProfile(viewer, selection),
    findingsAbout(viewer, [feature])
      .filter((finding) => !fieldOf(finding, "trafo_id"))
      .map(remark),
    section(say("Broken limits"), findingGroups(viewer, broken)),
    workAt(viewer, [feature]),
    section(say("Further figures"), rowsTable([...further, ...placeRows(viewer, placeOf(feature))])),
  ];
}
