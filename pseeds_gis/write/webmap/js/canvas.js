// One canvas for the whole plan. L.Renderer moves and scales it while the map does, and asks for a new
// picture when the map comes to rest.

const PlanCanvas = L.Renderer.extend({
  options: { pane: "plan", padding: 0.15 },

  initialize(viewer) {
    L.Renderer.prototype.initialize.call(this);
    this.viewer = viewer;
  },

  _initContainer() {
    this._container = el("canvas", { id: "plan-canvas" });
  },

  _destroyContainer() {
    this._container.remove();
  },

  // L.Renderer would also shift the canvas by a fraction of a pixel, which blurs it.
  _reset() {
    this._update();
  },

  _update() {
    if (this._map._animatingZoom && this._bounds) return;
    L.Renderer.prototype._update.call(this);
    this.draw();
  },

  /** Draws the plan again for the view that the canvas was last placed for. */
  draw() {
    const { _map: map, _container: canvas, _bounds: bounds, viewer } = this;
    const size = bounds.getSize();
    const density = viewer.printing ? 2 : Math.min(devicePixelRatio, 2);
    L.DomUtil.setPosition(canvas, bounds.min);
    Object.assign(canvas, { width: density * size.x, height: density * size.y });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const corner = viewer.plane.fromLatLng(map.layerPointToLatLng(bounds.min));
    const scale = pixelsPerMetre(this._zoom);
    const box = [corner.x, corner.y - size.y / scale, corner.x + size.x / scale, corner.y];
    new Painter(context, box, scale, viewer).paint(viewer);
    document.documentElement.dataset.drawn = "true";
  },
});
