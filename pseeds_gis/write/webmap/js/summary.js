// The summary, as overview.py worded it, and the list of circuits.

function summaryRow({ cells: [label, ...values], ok, strong, share }) {
  const mark =
    ok !== undefined &&
    el("span", { class: ok ? "mark ok" : "mark bad", role: "img", "aria-label": ok ? "Holds:" : "Broken:" });
  const bar = share !== undefined && el("span", { class: "bar", style: `width: ${100 * share}%` });
  const kind = strong ? "strong" : ok === false ? "broken" : bar && "term";
  return el(
    "tr",
    { class: kind },
    el("th", { scope: "row" }, mark, label, bar),
    values.map((value) => el("td", {}, value)),
  );
}

function headedTable(title, columns, body) {
  const head = el(
    "tr",
    {},
    el("th", { scope: "col" }, el("h2", {}, title)),
    columns.map((name) => el("th", { scope: "col" }, name)),
  );
  return el("table", { class: "figures" }, el("thead", {}, head), body);
}

function summaryPage({ content }) {
  const headline = content.figures.map(([value, label]) =>
    el("div", {}, el("b", {}, value), el("span", {}, label)),
  );
  return el(
    "div",
    {},
    el("div", { class: "headline" }, headline),
    content.sections.map(({ title, columns, rows, note }) => [
      headedTable(title, columns, el("tbody", {}, rows.map(summaryRow))),
      note && el("p", { class: "quiet" }, note),
    ]),
  );
}

function circuitsPage(viewer) {
  const { transformers: layer, customers } = viewer.layers;
  const atRisk = Boolean(viewer.content.limits.risk);
  const circuitRow = (row) => {
    const id = layer.get("trafo_id", row);
    const drops = customers
      .where("trafo_id", id)
      .map((customer) => customers.get(atRisk ? "risk_drop" : "drop_pct", customer) ?? -Infinity);
    const worst = drops.reduce((most, drop) => Math.max(most, drop), -Infinity);
    const cells = [
      ...["kva", "customers"].map((field) => layer.get(field, row)),
      layer.get(atRisk ? "risk_load" : "load_pct", row)?.toFixed(0),
    ];
    cells.push(Number.isFinite(worst) ? worst.toFixed(1) : null);
    const link = linkButton(id, () => viewer.goTo({ layer, row }));
    return el(
      "tr",
      {},
      el("th", { scope: "row" }, link),
      cells.map((cell) => el("td", {}, String(cell ?? "n/a"))),
    );
  };
  const inOrder = new Intl.Collator("en", { numeric: true }).compare;
  const rows = layer.rows.sort((a, b) => inOrder(layer.get("trafo_id", a), layer.get("trafo_id", b)));
  const body = el("tbody");
  const table = headedTable("Unit", ["kVA", "Customers", atRisk ? "Winding %" : "Load %", "Drop %"], body);
  const note = atRisk && el("p", { class: "quiet" }, `The worst of each, at ${viewer.content.limits.risk}% risk.`);
  return el("div", {}, note, table, paged(body, rows, circuitRow, 200));
}
