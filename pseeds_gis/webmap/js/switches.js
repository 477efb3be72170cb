// The layer switches and the base maps.

function layerSwitches(viewer) {
  const layers = Object.values(viewer.layers)
    .filter((layer) => layer.size)
    .reverse();
  return [...new Set(layers.map(({ symbol }) => symbol.label))].map((label) => {
    const members = layers.filter(({ symbol }) => symbol.label === label);
    const change = ({ target }) => {
      for (const layer of members) layer.visible = target.checked;
      viewer.refresh();
    };
    const count = formatNumber(members.reduce((sum, { size }) => sum + size, 0));
    const box = el("input", { type: "checkbox", checked: members[0].visible, "aria-label": label, change });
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

function showBaseMap(viewer, base) {
  const { map } = viewer;
  viewer.baseMap?.remove();
  viewer.baseMap = null;
  byId("notice").hidden = true;
  if (base) {
    const options = {
      attribution: asHtml(base.attribution),
      maxNativeZoom: base.max_zoom,
      maxZoom: map.getMaxZoom(),
    };
    let arrived = false;
    viewer.baseMap = L.tileLayer(base.url, options)
      .on("tileload", () => (arrived = byId("notice").hidden = true))
      .on("tileerror", () => (byId("notice").hidden = arrived))
      .addTo(map);
  }
  viewer.refresh();
}

function baseMapSwitches(viewer) {
  const { baseMaps } = viewer.content;
  const choice = (base) => {
    const change = () => showBaseMap(viewer, base);
    const radio = el("input", { type: "radio", name: "base-map", checked: base === baseMaps[0], change });
    return el("label", { class: "switch" }, radio, base ? base.name : "None");
  };
  return (
    baseMaps.length > 0 && el("fieldset", {}, el("legend", {}, "Base map"), [null, ...baseMaps].map(choice))
  );
}

function layersPage(viewer) {
  const hint = el("p", { class: "quiet" }, "Poles and drops appear as you zoom in.");
  return el(
    "div",
    {},
    el("fieldset", {}, el("legend", {}, "Layers"), layerSwitches(viewer)),
    hint,
    baseMapSwitches(viewer),
  );
}
