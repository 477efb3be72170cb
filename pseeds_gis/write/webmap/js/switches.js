// The layer switches.

function layerSwitches(viewer) {
  const layers = Object.values(viewer.layers)
    .filter((layer) => layer.size)
    .reverse();
  return [...new Set(layers.map(({ symbol }) => symbol.label))].map((label) => {
    const members = layers.filter(({ symbol }) => symbol.label === label);
    const change = ({ target }) => {
      for (const layer of members) Object.assign(layer, { visible: target.checked, switched: true });
      viewer.refresh();
    };
    const count = figure(sum(members.map(({ size }) => size)));
    const box = el("input", { type: "checkbox", checked: members[0].visible, "aria-label": label, change });
    for (const layer of members) layer.box = box;
    return el(
      "label",
      { class: "switch" },
      box,
      symbolSwatch(members[0].symbol),
      label,
      el("span", { class: "count" }, count),
    );
  });
}

function layersPage(viewer) {
  const hint = quiet(say("Poles, drops and further pins appear as you zoom in."));
  return el(
    "div",
    {},
    el("fieldset", {}, el("legend", {}, say("Layers")), layerSwitches(viewer)),
    hint,
    baseMapSwitches(viewer),
  );
}
