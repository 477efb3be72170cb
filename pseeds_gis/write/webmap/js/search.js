// Search by id.

const MOST_MATCHES = 12;

/** Without case or accents. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Every id on the map, a list for each field of each layer. A node is also found by its pole's id. */
function searchLists(layers) {
  const named = Object.values(layers)
    .filter(({ symbol }) => symbol.id)
    .reverse();
  return named.flatMap((layer) =>
    [layer.symbol.id, "pole_id"]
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
  const isFirst = (match, at, all) => all.findIndex((other) => isSameFeature(other, match)) === at;
  return tiers.flat().filter(isFirst).slice(0, MOST_MATCHES);
}

function startSearch(viewer) {
  const [input, list] = [byId("search"), byId("matches")];
  let lists;
  let matches = [];
  let active = 0;

  function show(open) {
    const option = (match, index) => {
      const noun = match.field === "pole_id" ? "Pole" : match.layer.symbol.noun;
      const attributes = { id: `match-${index}`, role: "option", "aria-selected": String(index === active) };
      return el(
        "li",
        { ...attributes, click: () => choose(match) },
        el("b", {}, fieldOf(match, match.field)),
        el("span", {}, noun),
      );
    };
    list.replaceChildren(
      ...(matches.length ? matches.map(option) : [el("li", { class: "quiet" }, "No id matches.")]),
    );
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && matches.length ? `match-${active}` : "");
    if (open) list.children[active].scrollIntoView({ block: "nearest" });
  }

  function update() {
    const query = folded(input.value.trim());
    matches = query ? findMatches((lists ??= searchLists(viewer.layers)), query) : [];
    active = 0;
    show(query !== "");
  }

  function choose(match) {
    show(false);
    if (isPhone()) input.blur();
    viewer.goTo(match);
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
