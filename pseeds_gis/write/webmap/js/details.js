// What is said about the selected feature: a short pop-up, and all of it in the panel.

const CODED_FIELDS = ["action", "kind"];
const SYSTEMS = { "3ph": "Three-phase", split: "Split-phase", "1ph": "Single-phase" };

/** A field as text with its unit, or "" where there is nothing to say. */
function fieldText(viewer, feature, field) {
  const value = fieldOf(feature, field);
  if (value === null) return "";
  const { unit, tick, quiet, sameAs } = viewer.content.fields[field];
  if ((quiet && value === 0) || value === fieldOf(feature, sameAs)) return "";
  if (field === "system") return SYSTEMS[value] ?? value;
  if (typeof value === "string") return CODED_FIELDS.includes(field) ? inWords(value) : value;
  if (tick) return "Yes";
  const number = formatNumber(value, feature.layer.columns[field].decimals);
  return ["", "%", "°"].includes(unit) ? number + unit : `${number} ${unit}`;
}

function fieldTable(viewer, feature, fields) {
  const rows = fields.map((field) => {
    const text = fieldText(viewer, feature, field);
    if (!text) return null;
    if (field === "message") return el("tr", {}, el("td", { colspan: 2, class: "prose" }, text));
    const target = followLink(viewer.layers, field, text);
    const value = target ? linkButton(text, () => viewer.goTo(target)) : text;
    return el("tr", {}, el("th", { scope: "row" }, viewer.content.fields[field].label), el("td", {}, value));
  });
  return el("table", { class: "fields" }, el("tbody", {}, rows));
}

function popupContent(viewer, feature) {
  return el("div", {}, el("b", {}, nameOf(feature)), fieldTable(viewer, feature, feature.layer.symbol.brief));
}

function traceSentence({ layers }, { parts, trafoId }) {
  const metres = (name) => parts[name].reduce((sum, row) => sum + layers[name].get("length_m", row), 0);
  const drop = metres("drops") > 0 ? `, and a drop of ${formatNumber(metres("drops"))} m` : "";
  const spans = `${parts.lines.length} ${parts.lines.length === 1 ? "span" : "spans"}`;
  const route = parts.lines.length
    ? `through ${formatNumber(metres("lines"))} m of line in ${spans}`
    : "at its pole";
  return el("p", { id: "trace" }, `Fed by transformer ${trafoId} ${route}${drop}.`);
}

/** The findings that name a feature at its place, such as why a customer is unserved. */
function findingsAbout({ layers }, { layer, row }) {
  const id = idOf({ layer, row });
  const near = widened(layer.measure(row), 20);
  return findingLayers(layers).flatMap((findings) =>
    findings
      .where("feature", id)
      .filter((found) => meets(near, findings.boxes, found))
      .map((found) => el("p", { class: `remark ${findings.name}` }, findings.get("message", found))),
  );
}

/** Links to each of `features` but the selected one. */
function linkList(viewer, id, title, features) {
  const rest = features.filter((other) => !isSameFeature(other, viewer.selection.feature));
  if (!rest.length) return null;
  const list = el("ul", { id });
  const item = (other) =>
    el(
      "li",
      {},
      linkButton(nameOf(other), () => viewer.select(other, features)),
    );
  return [el("h3", {}, title), list, paged(list, rest, item, 8)];
}

function customersOfNode({ customers, nodes }, feature) {
  const rows = feature.layer === nodes ? customers.where("node_id", idOf(feature)) : [];
  return rows.map((row) => ({ layer: customers, row }));
}

function detailsPage(viewer, selection, others) {
  const { feature } = selection;
  const fields = Object.keys(feature.layer.columns).filter((field) => field !== feature.layer.symbol.id);
  const clear = el("button", { type: "button", class: "plain", click: () => viewer.select(null) }, "Clear");
  return el(
    "div",
    { id: "details" },
    el("div", { class: "titled" }, el("h2", { tabindex: -1 }, nameOf(feature)), clear),
    findingsAbout(viewer, feature),
    selection.traced && traceSentence(viewer, selection),
    selection.parts && voltageProfile(viewer, selection),
    fieldTable(viewer, feature, fields),
    linkList(viewer, "connected", "Connected here", customersOfNode(viewer.layers, feature)),
    linkList(viewer, "also-here", "Also here", others),
  );
}
