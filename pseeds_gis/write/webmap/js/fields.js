// A feature's fields in words, and the links that they make to other features.

const POLES = ["node_id", "nodes", "candidate_nodes", "candidate_sites"];
/** For a field that names a feature: the field that holds that id, and the layers to look in. */
const LINKS = {
  trafo_id: ["trafo_id", "transformers", "removed_transformers"],
  cust_id: ["cust_id", ...CUSTOMER_LAYERS],
  line_id: ["line_id", "lines", "open_lines", "removed_lines", "new_mv", "old_mv", "candidate_spans"],
  drop_id: ["drop_id", "drops"],
  fuse_id: ["fuse_id", "fuses", "removed_fuses"],
  pole_id: ["pole_id", "nodes", "other_poles"],
  package: ["package", "packages"],
  node_id: POLES,
  from_node: POLES,
  to_node: POLES,
  moved_from: POLES,
};

function followLink(layers, field, value) {
  const [key, ...names] = LINKS[field] ?? [];
  for (const name of names) {
    const found = layers[name]?.find(key, value);
    if (found) return found;
  }
}

const featureLink = (viewer, feature, text = shortened(labelOf(feature))) =>
  linkButton(text, () => viewer.goTo(feature));

/** The nominal voltage to neutral of the circuit that a feature is in. */
function nominalVolts({ layers, content }, feature) {
  const unit = layers.transformers.find("trafo_id", fieldOf(feature, "trafo_id"));
  return (unit && fieldOf(unit, "volts_ln")) || content.volts;
}

/** A field as text with its unit, or "" where there is nothing to say. */
function fieldText(viewer, feature, field) {
  const value = fieldOf(feature, field);
  if (value === null) return "";
  const { unit, decimals, tick, usual, sameAs, words } = viewer.content.fields[field];
  if (value === usual || value === fieldOf(feature, sameAs)) return "";
  if (typeof value === "string") return words ? capitalised(words[value]) : value;
  if (tick) return value ? say("Yes") : say("No");
  if (/^v_\w+_pu$/.test(field)) return measure(value * nominalVolts(viewer, feature), 1, "V");
  return measure(Number(value.toFixed(decimals)), undefined, unit);
}

/** The same, as a link if it names another feature. */
function fieldCell(viewer, feature, field) {
  const text = fieldText(viewer, feature, field);
  const target = text && field !== "pole_id" && followLink(viewer.layers, field, text);
  return target ? featureLink(viewer, target) : text;
}

/** A row for each field that has something to say, with a cell for each of `features`. */
function fieldRows(viewer, features, fields) {
  return fields
    .map((field) => [
      viewer.content.fields[field]?.label,
      ...features.map((one) => fieldCell(viewer, one, field)),
    ])
    .filter(([, ...cells]) => cells.some(Boolean));
}

const rowsTable = (rows, attributes = {}) =>
  rows.length > 0 &&
  el(
    "table",
    { class: "fields", ...attributes },
    el(
      "tbody",
      {},
      rows.map((row) => tableRow(row)),
    ),
  );

const fieldTable = (viewer, feature, fields) => rowsTable(fieldRows(viewer, [feature], fields));

/** The fields of a feature that a table may show, but for those that are `shown` elsewhere. */
const listedFields = ({ content }, { layer }, shown = []) =>
  Object.keys(layer.columns).filter(
    (field) => content.fields[field].listed && field !== layer.symbol.id && !shown.includes(field),
  );

const section = (title, ...content) => content.flat().some(Boolean) && [el("h3", {}, title), content];

const wholeId = (feature) =>
  shortNameOf(feature) !== nameOf(feature) && el("p", { class: "quiet id" }, nameOf(feature));

/** Links to the other features at the spot that was clicked. */
function alsoHere(viewer, feature, others) {
  const names = others.map(nameOf);
  const rest = others.filter((other, at) => names.indexOf(names[at]) === at && names[at] !== nameOf(feature));
  const link = (other) => linkButton(shortNameOf(other), () => viewer.select(other, others));
  return rest.length > 0 && section(say("Also here"), pagedList(rest, link, 8, { id: "also-here" }));
}
