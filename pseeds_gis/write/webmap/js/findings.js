// The findings, gravest first, in a group for each code.

const findingLayers = ({ errors, warnings, notes }) => [errors, warnings, notes];

function findingItem(viewer, feature) {
  const about = [fieldOf(feature, "layer"), fieldOf(feature, "feature")].filter(Boolean).join(": ");
  const text = [about && el("b", {}, about), el("span", {}, fieldOf(feature, "message"))];
  if (!feature.layer.hasPlace(feature.row)) return el("li", {}, el("div", { class: "finding" }, text));
  const click = () => viewer.goTo(feature, { keepPage: true });
  return el("li", {}, el("button", { type: "button", class: "finding", click }, text));
}

function findingGroup(viewer, layer, code, rows, open) {
  const count = el("span", { class: "count" }, formatNumber(rows.length));
  const title = el("span", { title: `${layer.symbol.noun}: ${code}` }, inWords(code));
  const list = el("ul");
  const more = paged(list, rows, (row) => findingItem(viewer, { layer, row }), 25);
  return el(
    "details",
    { class: "group", open },
    el("summary", {}, symbolSwatch(layer.symbol), title, count),
    list,
    more,
  );
}

function findingsPage(viewer) {
  const groups = findingLayers(viewer.layers).flatMap((layer) =>
    [...layer.groupBy("code")].map((group) => [layer, ...group]),
  );
  if (!groups.length) return el("p", { class: "quiet" }, "There are no findings.");
  return el(
    "div",
    {},
    groups.map((group) => findingGroup(viewer, ...group, groups.length === 1 || group[2].length <= 2)),
  );
}
