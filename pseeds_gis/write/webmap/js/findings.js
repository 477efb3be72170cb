// The findings: errors before warnings, and among errors whatever is furthest past its limit.

/** The name of what a finding or a job is about. */
function subjectName({ layers, content }, item) {
  const subject = subjectOf(layers, item);
  if (subject) return shortNameOf(subject);
  const layer = fieldOf(item, "layer");
  const role = Object.hasOwn(content.roles, layer) ? content.roles[layer] : "";
  return [role, shortened(fieldOf(item, "feature"))].filter(Boolean).join(": ");
}

function findingItem(viewer, finding) {
  const used = fieldOf(finding, "use_pct");
  const go = placeOf(finding) && (() => viewer.goTo(finding, { keepPage: true }));
  const share = used > 100 && say("{used:,.0f}% of its limit", { used });
  return entry("finding", subjectName(viewer, finding), share, fieldOf(finding, "message"), go);
}

/** The gravest of a kind in full, and the others folded under it. */
function findingGroup(viewer, [first, ...rest]) {
  const title = viewer.content.findingTitles[fieldOf(first, "code")];
  const others = () => pagedList(rest, (finding) => findingItem(viewer, finding), 25);
  return el(
    "div",
    { class: "kind" },
    title && el("h3", {}, title),
    findingItem(viewer, first),
    rest.length > 0 && folding(say("{count:,} more like this", { count: rest.length }), others),
  );
}

const findingGroups = (viewer, findings) =>
  [...groupBy(findings, (finding) => fieldOf(finding, "code")).values()].map((group) =>
    findingGroup(viewer, group),
  );

function findingsPage(viewer) {
  const layers = findingLayers(viewer.layers).filter(({ size }) => size);
  if (!layers.length) return quiet(say("There are no findings."));
  return layers.map((layer) => [
    el(
      "h2",
      { class: "severity" },
      symbolSwatch(layer.symbol),
      layer.symbol.label,
      el("span", { class: "count" }, figure(layer.size)),
    ),
    findingGroups(viewer, layer.features()),
  ]);
}

const remark = (finding) => el("p", { class: `remark ${finding.layer.name}` }, fieldOf(finding, "message"));

/** What the findings say of some features, such as why a customer is unserved. */
const findingsAbout = ({ layers }, features) =>
  findingLayers(layers).flatMap((layer) => itemsAbout(layers, layer, features));
