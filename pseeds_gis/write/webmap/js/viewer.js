// The state of the map, and the wiring of its controls.

/** The closest that the map zooms to of its own accord. */
const FIT_ZOOM = 19;
/** The share of the customers, on each side, that the first view may leave out. */
const OUTLYING_SHARE = 0.02;

class Viewer {
  constructor(map, content) {
    Object.assign(this, { map, content, plane: new Plane(content.frame), layers: {} });
    Object.assign(this, { selection: null, place: null, position: null, ruler: null });
    Object.assign(this, { tiles: null, baseMap: false, printing: false });
    this.colouring = content.colourings[content.colourBy];
    for (const [name, symbol] of Object.entries(PAGE.symbols(content))) {
      const packed = this.colouring.layers?.[name] ?? content.layers[name] ?? NO_FEATURES;
      this.layers[name] = new Layer(name, packed, content.frame.step, symbol);
    }
    this.layers.notes.visible = content.command === "check";
    this.popup = L.popup({
      closeButton: false,
      closeOnClick: false,
      autoPan: false,
      maxWidth: 300,
      offset: [0, -6],
    });
  }

  /** Pixels to a metre of the plane. */
  get scale() {
    return pixelsPerMetre(this.map.getZoom());
  }

  start() {
    const { map, content } = this;
    this.panel = makePanel(this);
    this.updateLegend = addLegend(this);
    this.updateLegend();
    addTools(this);
    addMapControls(this);
    startSearch(this);
    this.fit(this.openingBox());
    // Between the tiles and whatever is added to the folium map.
    map.createPane("plan").style.zIndex = 350;
    this.canvas = new PlanCanvas(this).addTo(map);
    if (content.baseMaps.length) showBaseMap(this, content.baseMaps[0]);
    preparePrinting(this);
    this.listen();
    showView(this, location.hash.slice(1));
  }

  listen() {
    const { map } = this;
    const container = map.getContainer();
    const under = (latLng) => pick(this.layers, this.plane.fromLatLng(latLng), this.scale);
    const hover = ({ latlng }) => container.classList.toggle("pointing", under(latlng).length > 0);
    const choose = (latLng, orPlace) => {
      const [hits, point] = [under(latLng), this.plane.fromLatLng(latLng)];
      if (this.ruler) extendRuler(this, point, hits);
      else if (orPlace && !hits.length) markPlace(this, point);
      else this.select(hits[0] ?? null, hits);
    };
    map.on("mousemove", L.Util.throttle(hover, 80));
    map.on("click", ({ latlng }) => choose(latlng, false));
    map.on("contextmenu", ({ latlng }) => markPlace(this, this.plane.fromLatLng(latlng)));
    map.on("zoomend", () => this.placePopup());
    container.addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === container) choose(map.getCenter(), true);
    });
    document.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.ruler ? toggleRuler(this, false) : this.select(null);
    });
    addEventListener("hashchange", () => showView(this, location.hash.slice(1)));
    new ResizeObserver(() => this.fitContainer()).observe(container);
  }

  fitContainer() {
    if (this.printing || matchMedia("print").matches) return;
    // A notebook may load the page in a frame that has no size yet.
    const wasHidden = this.map.getSize().y === 0;
    this.map.invalidateSize({ animate: false });
    if (wasHidden) this.fit(this.openingBox());
    keepPrintSize(this);
  }

  refresh() {
    this.updateLegend();
    this.canvas.draw();
  }

  /** A colouring may bring layers of its own, as each plan of a comparison does. */
  colourBy(name) {
    this.colouring = this.content.colourings[name];
    byId("colour-by").value = name;
    if (this.colouring.layers) {
      for (const [key, packed] of Object.entries(this.colouring.layers)) {
        const { step, symbol, visible, switched } = this.layers[key];
        this.layers[key] = Object.assign(new Layer(key, packed, step, symbol), { visible, switched });
      }
      this.searchLists = null;
      this.select(null);
      for (const tab of this.panel.tabs.keys()) this.panel.renew(tab);
    }
    this.refresh();
  }

  /** Pixels to keep clear for the legend, unless that would leave little of the map. */
  get legendMargin() {
    const width = isPhone() || byId("legend").matches(".folded") ? 0 : byId("legend").offsetWidth + 10;
    return this.map.getSize().x > 3 * width ? width : 0;
  }

  fit(box) {
    if (isEmptyBox(box)) return;
    const padding = {
      paddingTopLeft: [20, 30],
      paddingBottomRight: [20 + this.legendMargin, 25],
    };
    this.map.fitBounds(this.plane.toBounds(box), { ...padding, maxZoom: FIT_ZOOM, animate: false });
  }

  /** The network and the unserved customers about it, but no stray one that would shrink it to a dot. */
  wholeBox() {
    const boxOf = (names) =>
      partsBox(this.layers, Object.fromEntries(names.map((name) => [name, this.layers[name].rows])));
    const network = boxOf(PAGE.extent);
    if (isEmptyBox(network)) return boxOf(Object.keys(this.layers));
    const around = widened(network, 2 * extentOf(network));
    const without = CUSTOMER_LAYERS.slice(1).map((name) => [name, this.layers[name].search(around)]);
    return growBox(network, partsBox(this.layers, Object.fromEntries(without)));
  }

  /** The whole network, unless a few outlying customers would leave the town too small to read. */
  openingBox() {
    const everyone = CUSTOMER_LAYERS.map((name) => this.layers[name]);
    const whole = this.wholeBox();
    const outliers = Math.floor(OUTLYING_SHARE * sum(everyone.map(({ size }) => size)));
    if (!outliers) return whole;
    const [west, east, south, north] = [0, 1].flatMap((axis) => {
      const places = [].concat(
        ...everyone.map(({ rows, boxes }) => rows.map((row) => boxes[4 * row + axis])),
      );
      const sorted = new Float64Array(places).sort();
      return [sorted[outliers], sorted.at(-1 - outliers)];
    });
    const core = widened([west, south, east, north], extentOf([west, south, east, north]) / 10);
    return 1.7 * extentOf(core) < extentOf(whole) ? core : whole;
  }

  /** Puts `page` in the tab of the selection, and on the map whatever it is about. */
  showPage(page, { selection = null, place = null, keepPage = false } = {}) {
    const focused = document.activeElement;
    Object.assign(this, { selection, place });
    this.panel.setTall(false);
    this.panel.setSelected(page);
    if (page && !keepPage) this.panel.show("selected");
    this.panel.keepFocus(focused);
    this.fitContainer();
    this.popup.remove();
    const feature = selection?.feature;
    if (feature && placeOf(feature)) {
      this.placePopup();
      // Beside a list it is all that is said. Otherwise it would hide a traced path, or most of a phone's map.
      const isWanted = (keepPage || !selection.traced) && feature.layer.name !== "packages";
      if (isWanted && !isPhone()) this.popup.setContent(PAGE.brief(this, feature)).addTo(this.map);
      this.keepSelectedInView();
    }
    this.canvas.draw();
  }

  /** Selects `feature`, or nothing when it is null. `others` are the features at the same spot. */
  select(feature, others = [], { keepPage = false } = {}) {
    const selection = feature && PAGE.select(this, feature);
    this.showPage(feature && PAGE.details(this, selection, others), { selection, keepPage });
  }

  placePopup() {
    const { layer, row } = this.selection?.feature ?? {};
    if (!layer?.hasPlace(row)) return;
    const { scale } = this;
    const [x, y] = layer.anchor(row);
    const [right, down] = layer.symbol.finding ? [0, -16] : markerShift(this.layers, layer, row, scale);
    this.popup.setLatLng(this.plane.toLatLng(x + right / scale, y - down / scale));
  }

  keepSelectedInView() {
    const { offsetWidth = 0, offsetHeight = 0 } = this.popup.isOpen() ? this.popup.getElement() : {};
    const side = offsetWidth / 2 + 10;
    const padding = {
      paddingTopLeft: [side, offsetHeight + 35],
      paddingBottomRight: [side + this.legendMargin, 20],
    };
    this.map.panInside(this.popup.getLatLng(), { ...padding, animate: false });
  }

  /** Selects `feature`, and brings it into view: a transformer with its circuit, a customer with its path. */
  goTo(feature, options) {
    this.select(feature, [], options);
    if (!placeOf(feature)) return;
    const own = { [feature.layer.name]: [feature.row] };
    this.fit(partsBox(this.layers, feature.layer.name === "nodes" ? own : (this.selection.parts ?? own)));
    this.keepSelectedInView();
  }
}

function startViewer(map) {
  new Viewer(map, JSON.parse(byId("plan-data").textContent)).start();
}
