// The choice of colouring, and what the colours and symbols mean.

const legendItem = (swatch, label) => el("li", {}, swatch, el("span", {}, label));

function colourItems({ entries, note }) {
  const used = entries.filter((entry) => entry.used);
  const chips = used
    .filter(({ label }) => !label)
    .map(({ colour }) => el("i", { style: `background: ${colour}` }));
  const items = used
    .filter(({ label }) => label)
    .map(({ label, colour, weight }) => legendItem(symbolSwatch(SYMBOLS.lines, colour, weight), label));
  return [
    chips.length > 0 && el("div", { class: "chips" }, chips),
    note && el("p", { class: "quiet" }, note),
    el("ul", { id: "colours" }, items),
  ];
}

function symbolItems({ layers, colouring }) {
  // Opened and removed equipment takes a colour of its own when the map is coloured by action.
  const ownColour = ({ name }) =>
    /^(open|removed)_/.test(name)
      ? colouring.entries[colouring.classes[name]?.charCodeAt(0) - 48]?.colour
      : undefined;
  // A variant is in the legend if it has a label of its own, and a symbol only if some feature takes it.
  const keyed = Object.values(layers)
    .filter((layer) => layer.size && layer.visible)
    .flatMap((layer) => {
      layer.symbolsUsed ??= layer.symbol.variants && [...bySymbol(layer, layer.rows).keys()];
      return (layer.symbolsUsed ?? [layer.symbol])
        .filter((symbol) => symbol.keyed || symbol.label !== layer.symbol.label)
        .map((symbol) => ({ name: layer.name, symbol }));
    });
  const inOrder = [
    ...keyed.filter(({ symbol }) => !symbol.finding).reverse(),
    ...keyed.filter(({ symbol }) => symbol.finding),
  ];
  return el(
    "ul",
    { id: "symbols" },
    inOrder.map((layer) => legendItem(symbolSwatch(layer.symbol, ownColour(layer)), layer.symbol.label)),
  );
}

/** Adds the legend, and returns the function that brings it up to date. */
function addLegend(viewer) {
  const { colourings, colourBy } = viewer.content;
  const options = Object.entries(colourings).map(([value, { label }]) =>
    el("option", { value, selected: value === colourBy }, label),
  );
  const choice = el("select", { id: "colour-by", change: () => viewer.colourBy(choice.value) }, options);
  const body = el("div");
  const { x: width, y: height } = viewer.map.getSize();
  const key = el(
    "details",
    { open: !isPhone() && width > 600 && height > 450 },
    el("summary", {}, "Legend"),
    body,
  );
  addControl(
    viewer.map,
    "topright",
    el("div", { id: "legend" }, el("label", {}, el("span", {}, "Colour by"), choice), key),
  );
  return () => body.replaceChildren(el("div", {}, colourItems(viewer.colouring), symbolItems(viewer)));
}
