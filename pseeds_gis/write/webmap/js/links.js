// A view as the end of an address, such as #at=-34.04,20.44,18&colour=risk&tab=circuits.

function describeView({ map, layers, colouring, content, selection, place, plane, panel }) {
  const degrees = ({ lat, lng }) => `${lat.toFixed(7)},${lng.toFixed(7)}`;
  const { layer, row } = selection?.feature ?? {};
  const switched = (visible) =>
    Object.values(layers)
      .filter((one) => one.switched && one.visible === visible)
      .map(({ name }) => name)
      .join();
  const parts = {
    at: `${degrees(map.getCenter())},${map.getZoom()}`,
    colour: Object.keys(content.colourings).find((name) => content.colourings[name] === colouring),
    select: layer && `${layer.name}:${idOf(selection.feature) || row}`,
    place: place && degrees(plane.toLatLng(place.x, place.y)),
    hide: switched(false),
    show: switched(true),
    tab: panel.current,
  };
  const escaped = (text) => encodeURIComponent(text).replaceAll("%2C", ",").replaceAll("%3A", ":");
  return Object.entries(parts)
    .filter(([, text]) => text)
    .map(([key, text]) => `${key}=${escaped(text)}`)
    .join("&");
}

/** A link may be to an earlier plan, so whatever this page does not have is passed over. */
function showView(viewer, text) {
  const { layers, content, panel, plane, map } = viewer;
  const parts = new URLSearchParams(text);
  const numbers = (key, count) => {
    const values = (parts.get(key) ?? "").split(",").map(parseFloat);
    return values.length === count && values.every(Number.isFinite) && values;
  };
  if (!numbers("at", 3)) return;
  if (Object.hasOwn(content.colourings, parts.get("colour"))) viewer.colourBy(parts.get("colour"));
  for (const [key, visible] of [
    ["hide", false],
    ["show", true],
  ]) {
    const names = (parts.get(key) ?? "").split(",").filter((name) => Object.hasOwn(layers, name));
    for (const name of names) Object.assign(layers[name], { visible, switched: true });
  }
  panel.renew("layers");
  const [, name, id] = parts.get("select")?.match(/^(\w+):(.*)$/s) ?? [];
  const layer = Object.hasOwn(layers, name) && layers[name];
  const feature = layer && (layer.symbol.id ? layer.find(layer.symbol.id, id) : layer.features()[Number(id)]);
  viewer.select(feature && nounOf(feature) ? feature : null);
  if (name && !feature) tellUntilClosed(say("{id} is not in this plan.", { id }));
  if (numbers("place", 2)) markPlace(viewer, plane.fromLatLng(numbers("place", 2)));
  if (panel.tabs.get(parts.get("tab"))?.button.hidden === false) panel.show(parts.get("tab"), panel.isOpen);
  const [lat, lng, zoom] = numbers("at", 3);
  map.setView([lat, lng], zoom, { animate: false });
  viewer.refresh();
}

/** Shows the link as well as copying it, since a browser may refuse that. */
async function offerLink(viewer) {
  const link = `${location.href.split("#")[0]}#${describeView(viewer)}`;
  const field = el("input", {
    id: "link",
    readonly: true,
    value: link,
    "aria-label": say("Link to this view"),
  });
  const copied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  const elsewhere = !isServed() && say("Whoever has a copy of this file can paste it into the search box.");
  tellUntilClosed(
    copied ? say("The link is copied.") : say("Copy this link."),
    elsewhere && ` ${elsewhere}`,
    field,
  );
  field.select();
}
