// Measuring along points that the reader picks. A point near a pole or a customer is put on it.

function toggleRuler(viewer, on = !viewer.ruler) {
  viewer.ruler = on ? [] : null;
  byId("measure").setAttribute("aria-pressed", on);
  viewer.map.getContainer().classList.toggle("measuring", on);
  viewer.map.doubleClickZoom[on ? "disable" : "enable"]();
  if (on) viewer.popup.remove();
  showRuler(viewer);
}

function extendRuler(viewer, point, hits) {
  const marker = hits.find(({ layer }) => isMarker(layer.symbol) && !layer.symbol.finding);
  // A click inside a house finds its customer too, however far from the pointer that is.
  const isNear = marker && placeOf(marker).distanceTo(point) * viewer.scale < 20;
  viewer.ruler.push(isNear ? placeOf(marker) : point);
  showRuler(viewer);
}

function showRuler(viewer) {
  const { ruler, plane } = viewer;
  viewer.canvas.draw();
  if (!ruler) return tell("");
  const legs = ruler.slice(1).map((point, at) => plane.metres(ruler[at], point));
  const values = { total: distanceText(sum(legs)), last: distanceText(legs.at(-1)) };
  const text =
    [say("Pick points on the map."), values.total][legs.length] ??
    say("{total}, of which the last leg is {last}", values);
  const undo = plainButton(say("Undo"), () => {
    ruler.pop();
    showRuler(viewer);
    viewer.map.getContainer().focus();
  });
  undo.disabled = !ruler.length;
  tell(
    el("b", { id: "distance" }, text),
    undo,
    plainButton(say("Done"), () => toggleRuler(viewer, false)),
  );
}
