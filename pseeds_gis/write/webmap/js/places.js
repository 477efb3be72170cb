// A place on the ground, with its coordinates and the nearest poles: one that is chosen, or the phone's own.

const NEAREST_POLES = 6;

/** The rows of a table that say where `point` is. */
function placeRows({ plane, position }, point) {
  if (!point) return [];
  const { lat, lng } = plane.toLatLng(point.x, point.y).wrap();
  const app = el("a", { href: `geo:${lat.toFixed(6)},${lng.toFixed(6)}` }, say("Open in a map app"));
  return [
    ...(position && position.point !== point
      ? [[say("From you"), wayText(plane, position.point, point)]]
      : []),
    ...plane.describe(point),
    ...(plane.onEarth && point !== position?.point && matchMedia("(pointer: coarse)").matches
      ? [[say("Directions"), app]]
      : []),
  ];
}

function nearestPoles(layers, point) {
  const poles = PAGE.poles
    .flatMap((name) => layers[name].features())
    .filter(placeOf)
    .map((pole) => [pole, placeOf(pole).distanceTo(point)])
    .sort((a, b) => a[1] - b[1]);
  const nearest = new Map();
  for (const [pole] of poles) {
    if (!nearest.has(nameOf(pole))) nearest.set(nameOf(pole), pole);
    if (nearest.size === NEAREST_POLES) break;
  }
  return [...nearest.values()];
}

function placePage(viewer, title, point, ...notes) {
  const rows = nearestPoles(viewer.layers, point).map((pole) => [
    featureLink(viewer, pole, shortNameOf(pole)),
    wayText(viewer.plane, point, placeOf(pole)),
  ]);
  const parts = [
    section(say("Coordinates"), rowsTable(placeRows(viewer, point), { id: "place" })),
    section(say("Nearest poles"), rowsTable(rows, { id: "nearest" })),
  ];
  return selectedPage(
    viewer,
    title,
    // Whoever stands there wants the poles first, and whoever points at it wants its coordinates.
    point === viewer.position?.point ? parts.reverse() : parts,
    notes,
  );
}

/** Shows a point with the pole that is nearest to it, so that one far from the network is not a blank. */
function fitPlace(viewer, point) {
  const box = boxAround(point.x, point.y, 10);
  for (const { layer, row } of nearestPoles(viewer.layers, point).slice(0, 1)) growBox(box, layer.boxes, row);
  viewer.fit(box);
}

function markPlace(viewer, point) {
  viewer.showPage(placePage(viewer, say("Place"), point), { place: point });
}

function goToPlace(viewer, point) {
  markPlace(viewer, point);
  fitPlace(viewer, point);
}

/** Follows the device. Its position stays in the page, and is sent nowhere. */
class Locator {
  constructor(viewer) {
    Object.assign(this, { viewer, watch: null });
  }

  start() {
    if (this.viewer.position) return this.show();
    tell(say("Finding where you are…"));
    const options = { enableHighAccuracy: true };
    this.watch ??= navigator.geolocation.watchPosition(
      (fix) => this.move(fix),
      (error) => this.fail(error),
      options,
    );
  }

  page() {
    const { point, accuracy } = this.viewer.position;
    const within = quiet(
      say("Your device is sure to within {distance}.", { distance: measure(accuracy, 0, "m") }),
    );
    const stop = linkButton(say("Stop following me"), () => this.stop());
    return placePage(this.viewer, say("Where you are"), point, within, stop);
  }

  show() {
    tell("");
    this.viewer.showPage((this.shown = this.page()));
    fitPlace(this.viewer, this.viewer.position.point);
  }

  move({ coords: { latitude, longitude, accuracy } }) {
    const { viewer } = this;
    const isFirst = !viewer.position;
    viewer.position = { point: viewer.plane.fromLatLng([latitude, longitude]), accuracy };
    if (isFirst) return this.show();
    if (this.shown.isConnected) {
      const focused = document.activeElement;
      this.shown.replaceWith((this.shown = this.page()));
      viewer.panel.keepFocus(focused);
      viewer.map.panInside([latitude, longitude], { padding: [30, 30], animate: false });
    }
    viewer.canvas.draw();
  }

  fail({ code, PERMISSION_DENIED }) {
    // A fix that is lost for a while comes back by itself.
    if (code !== PERMISSION_DENIED && this.viewer.position) return;
    this.stop();
    tellUntilClosed(
      code === PERMISSION_DENIED
        ? say(
            "The browser does not let this page know where you are. Allow it, or type your coordinates in the search box.",
          )
        : say("Your device cannot tell where it is. Type your coordinates in the search box."),
    );
  }

  stop() {
    navigator.geolocation.clearWatch(this.watch);
    this.watch = this.viewer.position = null;
    if (this.shown?.isConnected) this.viewer.select(null);
    this.viewer.canvas.draw();
  }
}

const tellUntilClosed = (...content) =>
  tell(
    el("span", {}, content),
    plainButton(say("Close"), () => tell("")),
  );
