// Search by id, and going to coordinates or to a link that is pasted in.

const MOST_MATCHES = 12;

/** Without case or accents. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Every id on the map, a list for each field of each layer. A pole is found by its number, its id or a node's. */
function searchLists(layers) {
  const named = Object.values(layers)
    .filter(({ symbol }) => symbol.id)
    .reverse();
  return named.flatMap((layer) =>
    [...new Set(["pole_no", "pole_id", layer.symbol.id])]
      .filter((field) => layer.columns[field])
      .map((field) => ({ layer, field, ids: layer.rows.map((row) => folded(layer.get(field, row))) })),
  );
}

/** Whole ids first, then those that start with the query, then those that hold it. */
function findMatches(lists, query) {
  const tiers = [[], [], []];
  for (const { layer, field, ids } of lists) {
    ids.forEach((id, row) => {
      const at = id.indexOf(query);
      const tier = at < 0 ? null : tiers[id === query ? 0 : at === 0 ? 1 : 2];
      if (tier?.length < 2 * MOST_MATCHES) tier.push({ layer, row, field });
    });
  }
  const found = tiers.flat();
  return found.filter((match, at) => found.findIndex((other) => nameOf(other) === nameOf(match)) === at);
}

/** What `text` may stand for, each with its words and the way to go there. */
function offers(viewer, lists, text) {
  const features = findMatches(lists, folded(text)).map((match) => ({
    text: fieldOf(match, match.field),
    noun: nounOf(match),
    go: () => viewer.goTo(match),
  }));
  const point = viewer.plane.read(text);
  const link = text.match(/#(at=.*)/)?.[1];
  return [
    link && { text: say("Open this view"), noun: say("Link"), go: () => showView(viewer, link) },
    ...features,
    point && {
      text: viewer.plane.describe(point)[0][1],
      noun: say("Place"),
      go: () => goToPlace(viewer, point),
    },
  ]
    .filter(Boolean)
    .slice(0, MOST_MATCHES);
}

function startSearch(viewer) {
  const [input, list] = [byId("search"), byId("matches")];
  fillElement(
    input,
    { placeholder: say("Find an id or coordinates"), "aria-label": say("Find an id or coordinates") },
    [],
  );
  list.setAttribute("aria-label", say("Matches"));
  let matches = [];
  let active = 0;

  function show(open) {
    const option = (match, index) => {
      const attributes = { id: `match-${index}`, role: "option", "aria-selected": String(index === active) };
      return el(
        "li",
        { ...attributes, click: () => choose(match) },
        el("b", {}, match.text),
        el("span", {}, match.noun),
      );
    };
    list.replaceChildren(
      ...(matches.length ? matches.map(option) : [el("li", { class: "quiet" }, say("No id matches."))]),
    );
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && matches.length ? `match-${active}` : "");
    if (open) list.children[active].scrollIntoView({ block: "nearest" });
  }

  function update() {
    const query = input.value.trim();
    matches = query ? offers(viewer, (viewer.searchLists ??= searchLists(viewer.layers)), query) : [];
    active = 0;
    show(query !== "");
  }

  function choose(match) {
    show(false);
    if (isPhone()) input.blur();
    match.go();
  }

  input.addEventListener("input", update);
  input.addEventListener("focus", update);
  input.addEventListener("blur", () => show(false));
  // The input keeps the focus, or its blur would close the list before the click lands.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter" && matches.length) choose(matches[active]);
    if (!step || !matches.length) return;
    event.preventDefault();
    active = (active + step + matches.length) % matches.length;
    show(true);
  });
}
