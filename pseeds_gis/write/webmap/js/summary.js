// The summary, as overview.py worded it. The row of a limit leads to its worst place.

function summaryRow(viewer, { cells: [label, ...values], ok, strong, share, place }) {
  const bar = share !== undefined && el("span", { class: "bar", style: `width: ${100 * share}%` });
  const kind = strong ? "strong" : ok === false ? "broken" : bar && "term";
  // The place is looked for on the click, so that the first view need not index every id.
  const go = () => {
    const worst = followLink(viewer.layers, ...place);
    if (worst) viewer.goTo(worst);
  };
  const heading = [ok !== undefined && verdictMark(ok), place?.[1] ? linkButton(label, go) : label, bar];
  return tableRow([heading, ...values], { class: kind });
}

function summaryPage(viewer) {
  const { figures, sections } = viewer.content;
  const headline = figures.map(([value, label]) => el("div", {}, el("b", {}, value), el("span", {}, label)));
  return [
    el("div", { class: "headline" }, headline),
    sections.map(({ title, columns, rows, note, curve }) => [
      headedTable(
        title,
        columns,
        el(
          "tbody",
          {},
          rows.map((row) => summaryRow(viewer, row)),
        ),
      ),
      quiet(note),
      curve && moneyChart(viewer, curve),
    ]),
  ];
}
