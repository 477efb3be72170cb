// The choice of colouring, and what the colours and symbols mean.

const legendItem = (swatch, label) => el("li", {}, swatch, el("span", {}, label));

/** Colours that have no label of their own, side by side. */
function stripesSwatch(colours) {
  const canvas = el("canvas", { class: "swatch", width: 56, height: 40, "aria-hidden": "true" });
  const [context, width] = [canvas.getContext("2d"), 48 / colours.length];
  colours.forEach((fillStyle, at) =>
    Object.assign(context, { fillStyle }).fillRect(4 + at * width, 12, width, 16),
  );
  return canvas;
}

function colourItems({ entries, note }) {
  const used = entries.filter((entry) => entry.used);
  const unnamed = used.filter(({ label }) => !label).map(({ colour }) => colour);
  const items = used
    .filter(({ label }) => label)
    .map(({ label, colour, weight }) => legendItem(symbolSwatch(SYMBOLS.lines, colour, weight), label));
  return [
    el("ul", { id: "colours" }, unnamed.length > 0 && legendItem(stripesSwatch(unnamed), note), items),
    !unnamed.length && quiet(note),
  ];
}

/** The symbols that a layer's features take. A variant is among them if it has a label of its own. */
function keyedSymbols(layer) {
  layer.symbolsUsed ??= layer.symbol.variants ? [...bySymbol(layer, layer.rows).keys()] : [layer.symbol];
  const keyed = layer.symbolsUsed.filter((symbol) => symbol.keyed || symbol.label !== layer.symbol.label);
  return [...groupBy(keyed, ({ label }) => label).values()].map((alike) =>
    alike[0].label === layer.symbol.label ? layer.symbol : alike[0],
  );
}

function symbolItems({ layers, colouring, content }) {
  const shown = Object.values(layers).filter((layer) => layer.size && layer.visible);
  const items = (layer) => {
    // Opened and removed equipment takes a colour of its own when the map is coloured by work.
    const colour = /^(open|removed)_/.test(layer.name) ? entryOf(colouring, layer, 0).colour : undefined;
    const further = [
      layer.name === "transformers" && brokenCircuits(layer).length > 0 && BROKEN_CIRCUIT,
      layer.name === "nodes" && content.sharesPoles && SHARED_POLE,
    ];
    return [...keyedSymbols(layer), ...further.filter(Boolean)].map((symbol) =>
      legendItem(symbolSwatch(symbol, colour), symbol.label),
    );
  };
  const [pins, others] = [true, false].map((pin) =>
    shown.filter(({ symbol }) => Boolean(symbol.finding) === pin),
  );
  return el("ul", { id: "symbols" }, [...others.reverse(), ...pins.reverse()].map(items));
}

function colourChoice(viewer) {
  const { colourings, colourBy } = viewer.content;
  const options = Object.entries(colourings).map(([value, { label }]) =>
    el("option", { value, selected: value === colourBy }, label),
  );
  const choice = el("select", { id: "colour-by", change: () => viewer.colourBy(choice.value) }, options);
  return el("label", {}, el("span", {}, PAGE.choice), choice);
}

/** Fills the legend, and returns the function that brings it up to date. */
function addLegend(viewer) {
  const [legend, body, title] = [byId("legend"), el("div"), el("b")];
  const fold = (folded) => toggle.setAttribute("aria-expanded", !legend.classList.toggle("folded", folded));
  const click = () => fold(!legend.classList.contains("folded"));
  const toggle = el("button", { type: "button", id: "fold-legend", click }, say("Legend"));
  legend.append(toggle, title, body);
  fold(innerWidth < 1000 || innerHeight < 500);
  return () => {
    title.textContent = viewer.colouring.label;
    body.replaceChildren(el("div", {}, colourItems(viewer.colouring), symbolItems(viewer)));
  };
}
