// The page of a plan: its tabs, and what it says of the feature that is selected.

function featureDetails(viewer, selection) {
  const { feature, steps } = selection;
  const place = isMarker(feature.layer.symbol) ? placeRows(viewer, placeOf(feature)) : [];
  return [
    findingsAbout(viewer, [feature]).map(remark),
    steps && [
      traceSentence(viewer, selection),
      voltageProfile(viewer, selection),
      traceTable(viewer, selection),
    ],
    spanProfile(viewer, feature),
    rowsTable([...fieldRows(viewer, [feature], listedFields(viewer, feature)), ...place]),
    workAt(viewer, [
      feature,
      ...viewer.layers.drops.all("cust_id", feature.layer.symbol.fanned && idOf(feature)),
    ]),
  ];
}

function findingDetails(viewer, finding) {
  const subject = subjectOf(viewer.layers, finding);
  return [remark(finding), subject && el("p", {}, featureLink(viewer, subject, shortNameOf(subject)))];
}

const PAGE = {
  choice: say("Colour by"),
  /** The layers that the first view shows, and those that have poles. */
  extent: ["lines", "open_lines", "removed_lines", "transformers", "customers", "candidate_spans"],
  poles: ["nodes", "other_poles", "candidate_nodes", "candidate_sites"],
  select: makeSelection,

  symbols({ command }) {
    const unreached = {
      ...SYMBOLS.unserved,
      label: say("Customers out of reach"),
      noun: STYLES.CUSTOMER.label,
    };
    return command === "check" ? { ...SYMBOLS, unserved: unreached } : SYMBOLS;
  },

  tabs({ layers, content }) {
    const open = layers.errors.size + layers.warnings.size;
    const count = open > 0 && el("span", { class: "count" }, open > 999 ? "999+" : open);
    return [
      ["summary", say("Summary"), summaryPage],
      layers.transformers.size > 0 && ["circuits", say("Circuits"), circuitsPage],
      (content.works || layers.packages.size > 0) && ["works", say("Works"), worksPage],
      ["findings", [say("Findings"), count], findingsPage],
    ];
  },

  brief(viewer, feature) {
    const { name, symbol } = feature.layer;
    const table =
      name === "nodes"
        ? circuitsTable(viewer, nodesOfPole(viewer.layers, feature), SPARE_FIELDS)
        : fieldTable(viewer, feature, symbol.brief);
    return el(
      "div",
      {},
      el("b", {}, shortNameOf(feature)),
      symbol.finding ? findingDetails(viewer, feature) : table,
    );
  },

  details(viewer, selection, others) {
    const { feature } = selection;
    const { name, symbol } = feature.layer;
    const pages = {
      nodes: () => poleDetails(viewer, feature),
      transformers: () => circuitDetails(viewer, selection),
      packages: () => packageDetails(viewer, feature),
    };
    const page = symbol.finding
      ? findingDetails(viewer, feature)
      : (pages[name]?.() ?? featureDetails(viewer, selection));
    return selectedPage(
      viewer,
      shortNameOf(feature),
      page,
      wholeId(feature),
      alsoHere(viewer, feature, others),
    );
  },
};
