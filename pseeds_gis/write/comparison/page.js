
// The map of what changed. Users' text only ever becomes a text node.
"use strict";

const content = JSON.parse(document.getElementById("plan-data").textContent);
const UNCHANGED = STYLES.KEPT.colour;
const map = L.map("map", { preferCanvas: true, renderer: L.canvas({ tolerance: 4 }), zoomSnap: 0.25, maxZoom: 22 });
map.attributionControl.addAttribution(content.attribution);
L.control.scale({ imperial: false }).addTo(map);

function el(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function places(path) {
  const [x, y] = content.origin;
  const at = (_, i) => L.CRS.EPSG3857.unproject(L.point(x + path[2 * i], y + path[2 * i + 1]));
  return Array.from({ length: path.length / 2 }, at);
}

function unit(path, colour, options) {
  const html = el("div", { className: "unit", style: `background: ${colour}` });
  const icon = L.divIcon({ html, className: "", iconSize: [18, 16] });
  return L.marker(places(path)[0], { icon, ...options });
}

const dot = (radius, edge) => (path, fillColor) =>
  L.circleMarker(places(path)[0], { radius, fillColor, fillOpacity: 1, color: STYLES.WHITE, weight: edge });

/** From the bottom up. */
const SYMBOLS = {
  mv_lines: (path, color) => L.polyline(places(path), { color, weight: 8, opacity: 0.35, dashArray: "9 7", lineCap: "butt" }),
  lv_lines: (path, color) => L.polyline(places(path), { color, weight: 3 }),
  customers: dot(3, 0),
  poles: dot(3.5, 1),
  transformers: (path, colour) => unit(path, colour, { zIndexOffset: 1000 }),
};
const backdrop = (paths, style) => L.polyline(paths.map(places), { ...style, interactive: false });
const shown = L.layerGroup();
const hidden = new Set();

function draw(plan) {
  shown.clearLayers().addLayer(backdrop(plan.lines, { color: UNCHANGED, weight: 1.5 }));
  for (const path of plan.units) shown.addLayer(unit(path, UNCHANGED, { interactive: false, keyboard: false }));
  for (const [layer, symbol] of Object.entries(SYMBOLS)) {
    for (const [change, feature, detail, path] of hidden.has(layer) ? [] : plan.changes[layer]) {
      const words = () => el("div", {}, el("b", {}, `${feature}: ${change}`), el("br"), detail);
      shown.addLayer(symbol(path, content.colours[change]).bindPopup(words));
    }
  }
}

function counts(plan) {
  const kinds = Object.entries(content.colours);
  const heads = kinds.map(([kind, colour]) => el("th", { style: `border-color: ${colour}` }, kind));
  const rows = Object.entries(content.labels).map(([layer, label]) => {
    const onchange = ({ target }) => {
      hidden[target.checked ? "delete" : "add"](layer);
      draw(plan);
    };
    const box = el("input", { type: "checkbox", checked: !hidden.has(layer), onchange });
    const count = (kind) => plan.changes[layer].filter(([change]) => change === kind).length;
    const cells = kinds.map(([kind]) => el("td", {}, count(kind).toLocaleString("en")));
    return el("tr", {}, el("th", {}, el("label", {}, box, ` ${label}`)), ...cells);
  });
  return [el("thead", {}, el("tr", {}, el("td"), ...heads)), el("tbody", {}, ...rows)];
}

const table = el("table");
const choice = el("select", { onchange: choose }, ...content.plans.map(({ name }) => el("option", {}, name)));

function choose() {
  const plan = content.plans[choice.selectedIndex];
  table.replaceChildren(...counts(plan));
  draw(plan);
}

const switches = document.getElementById("switches");
switches.append(el("label", {}, "Changes in ", choice), table);
L.DomEvent.disableClickPropagation(switches);
Object.assign(L.control({ position: "topright" }), { onAdd: () => switches }).addTo(map);

table.append(...counts(content.plans[0])); // so that the view leaves room for it
const everything = content.plans.flatMap(({ lines, units, changes }) => [
  ...lines,
  ...units,
  ...Object.values(changes).flatMap((rows) => rows.map((row) => row[3])),
]);
const bounds = L.latLngBounds(places([0, 0]));
for (const path of everything) bounds.extend(places(path));
map.fitBounds(bounds, { paddingTopLeft: [24, switches.offsetHeight + 16], paddingBottomRight: [24, 24] });
backdrop(content.streets, { color: STYLES.STREET.outline, weight: 7 }).addTo(map);
backdrop(content.buildings, { color: STYLES.BUILDING.outline, weight: 1 }).addTo(map);
shown.addTo(map);
choose();
