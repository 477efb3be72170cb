// The base maps. The page is complete without one, so it changes its look only once tiles have arrived.

/** Browsers name the asking page to a tile server only where that page was itself served. */
const isServed = () => /^https?:/.test(document.baseURI);

/** Over tiles the plan's own streets are left out, unless the reader has switched them. */
function drawOverTiles(viewer, overTiles) {
  if (viewer.baseMap === overTiles) return;
  viewer.baseMap = overTiles;
  const { streets } = viewer.layers;
  if (!streets.switched) {
    streets.visible = !overTiles;
    if (streets.box) streets.box.checked = streets.visible;
  }
  viewer.refresh();
}

function tileLayer(viewer, base) {
  const options = {
    attribution: asHtml(base.attribution),
    maxNativeZoom: base.max_zoom,
    maxZoom: viewer.map.getMaxZoom(),
    referrerPolicy: "strict-origin-when-cross-origin",
  };
  const tiles = L.tileLayer(base.url, options);
  const failed = new WeakSet();
  const review = () => {
    if (viewer.tiles !== tiles) return;
    const ended = [...tiles.getContainer().querySelectorAll("img")].filter((tile) => tile.complete);
    const arrived = ended.some((tile) => tile.naturalWidth > 0);
    drawOverTiles(viewer, arrived);
    if (!ended.some((tile) => failed.has(tile))) tell(base.caution);
    else if (arrived) tell(say("Part of the base map {name} did not load.", base));
    else
      tell(
        say("The base map {name} did not load. Its server may be out of reach, or refuse this page.", base),
      );
  };
  return tiles.on("tileerror", ({ tile }) => failed.add(tile)).on("tileload tileerror load", review);
}

function showBaseMap(viewer, base) {
  viewer.tiles?.remove();
  viewer.tiles = null;
  drawOverTiles(viewer, false);
  if (base?.needsServer && !isServed()) {
    const values = { name: base.name, command: "python -m http.server --bind 127.0.0.1" };
    tell(
      say(
        "{name} does not allow its tiles in a page opened from disk. To see them, run “{command}” in this folder and open the address that it prints.",
        values,
      ),
    );
    return;
  }
  tell("");
  if (base) (viewer.tiles = tileLayer(viewer, base)).addTo(viewer.map);
}

function baseMapSwitches(viewer) {
  const { baseMaps } = viewer.content;
  const choice = (base) => {
    const change = () => showBaseMap(viewer, base);
    const radio = el("input", { type: "radio", name: "base-map", checked: base === baseMaps[0], change });
    return el("label", { class: "switch" }, radio, base ? base.name : say("No base map"));
  };
  return (
    baseMaps.length > 0 &&
    el("fieldset", {}, el("legend", {}, say("Base map")), [null, ...baseMaps].map(choice))
  );
}
