// The page of a comparison. Each plan but the base is a colouring, which brings its own layers of changes.

const CHANGED = { id: "feature", keyed: true };
const GONE = { field: "change", value: "removed" };
const GONE_LINE = { ...GONE, dash: DASHES[STYLES.REMOVED.dash] };

/** From the bottom up. The plan's own network lies under its changes, and is not clicked. */
function comparisonSymbols() {
  const { lines, transformers, new_mv: mv, nodes, customers } = SYMBOLS;
  const changed = (symbol, own) => ({ ...symbol, ...PLAIN, variants: undefined, ...CHANGED, ...own });
  return {
    ...SYMBOLS,
    lines: {
      ...lines,
      noun: undefined,
      id: undefined,
      variants: undefined,
      label: say("The rest of the network"),
    },
    transformers: {
      ...transformers,
      noun: undefined,
      id: undefined,
      keyed: false,
      label: say("The rest of the network"),
    },
    changed_mv_lines: changed(mv, { label: say("MV lines"), noun: say("MV line") }),
    changed_lv_lines: changed(lines, { variants: [GONE_LINE] }),
    changed_customers: changed(customers, { size: [1.7, 1.2, 4.5], fanned: false }),
    changed_poles: changed(nodes, { from: 0.3 }),
    changed_transformers: changed(transformers, { variants: [{ ...GONE, shape: "struck" }] }),
  };
}

const kindsOf = (change) => fieldOf(change, "kinds").split(" ");
const kindWords = (change) =>
  kindsOf(change)
    .map((kind) => STYLES.CHANGES[kind].label)
    .join(" · ");
const changeWords = (change) =>
  el("p", { id: "change" }, `${kindWords(change)}: ${fieldOf(change, "detail")}`);

function changesPage(viewer) {
  const item = (change) =>
    entry("change", shortNameOf(change), "", fieldOf(change, "detail"), () =>
      viewer.goTo(change, { keepPage: true }),
    );
  const group = (changes, kind) => {
    const alike = changes.filter((change) => kindsOf(change).includes(kind));
    const summary = [
      el("span", {}, STYLES.CHANGES[kind].label),
      el("span", { class: "count" }, figure(alike.length)),
    ];
    return alike.length > 0 && folding(summary, () => pagedList(alike, item, 40));
  };
  const layers = ["transformers", "lv_lines", "mv_lines", "poles", "customers"]
    .map((name) => viewer.layers[`changed_${name}`])
    .filter(({ size }) => size);
  if (!layers.length) return quiet(say("Nothing differs on the ground."));
  return layers.map((layer) => [
    el("h2", { class: "severity" }, symbolSwatch(layer.symbol), layer.symbol.label),
    Object.keys(STYLES.CHANGES).map((kind) => group(layer.features(), kind)),
  ]);
}

const PAGE = {
  choice: say("Changes in"),
  extent: ["lines", "transformers", "changed_lv_lines", "changed_transformers", "changed_customers"],
  poles: [],
  /** On a phone too, it opens on its verdict. */
  opensSheet: true,
  symbols: comparisonSymbols,
  select: (_, feature) => ({ feature }),
  brief: (_, change) => el("div", {}, el("b", {}, shortNameOf(change)), changeWords(change)),

  tabs() {
    const figures = byId("figures");
    return [
      ["summary", say("Summary"), () => figures],
      ["changes", say("Changes"), changesPage],
    ];
  },

  details(viewer, { feature }, others) {
    const place = rowsTable(placeRows(viewer, placeOf(feature)));
    return selectedPage(
      viewer,
      shortNameOf(feature),
      changeWords(feature),
      place,
      wholeId(feature),
      alsoHere(viewer, feature, others),
    );
  },
};
