// The state of the map, and the wiring of its controls.

/** The closest that the map zooms to of its own accord. */
const FIT_ZOOM = 19;
/** The share of the customers, on each side, that the first view may leave out. */
const OUTLYING_SHARE = 0.02;

class Viewer {
  constructor(map, content) {
    Object.assign(this, {
      map,
      content,
      plane: new Plane(content.frame.origin),
      selection: null,
      tiles: null,
      baseMap: false,
    });
    this.colouring = content.colourings[content.colourBy];
    this.layers = {};
    for (const [name, symbol] of Object.entries(SYMBOLS)) {
      this.layers[name] = new Layer(name, content.layers[name], content.frame.step, symbol);
    }
    if (content.command === "check") {
      this.layers.unserved.symbol = {
        ...SYMBOLS.unserved,
        label: "Customers out of reach",
        noun: "Customer",
      };
    }
    this.layers.notes.visible = content.command === "check";
    this.popup = L.popup({
      closeButton: false,
      closeOnClick: false,
      autoPan: false,
      maxWidth: 260,
      offset: [0, -6],
    });
  }

  start() {
    const { map, content } = this;
    byId("title").textContent = content.title;
    fillElement(byId("status"), { class: content.status.ok ? "ok" : "bad" }, [content.status.text]);
    this.panel = makePanel(this);
    this.updateLegend = addLegend(this);
    this.updateLegend();
    this.addControls();
    startSearch(this);
    this.fit(this.openingBox());
    // Between the tiles and whatever is added to the folium map.
    map.createPane("plan").style.zIndex = 350;
    this.canvas = new PlanCanvas(this).addTo(map);
    if (content.baseMaps.length) showBaseMap(this, content.baseMaps[0]);
    this.listen();
  }

  addControls() {
    const { map, content } = this;
    map.getContainer().setAttribute("aria-label", "Map. The arrow keys pan; plus and minus zoom.");
    map.attributionControl.setPrefix("Leaflet");
    if (content.attribution) map.attributionControl.addAttribution(asHtml(content.attribution));
    L.control.zoom().addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    const corners = svg(
      "svg",
      { viewBox: "0 0 16 16" },
      svg("path", { d: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4" }),
    );
    const label = "Show the whole network";
    const button = el(
      "button",
      { type: "button", title: label, "aria-label": label, click: () => this.fit(this.wholeBox()) },
      corners,
    );
    addControl(map, "topleft", el("div", { id: "show-all", class: "leaflet-bar" }, button));
    addControl(map, "bottomleft", el("p", { id: "notice", role: "status", hidden: true }));
  }

  listen() {
    const { map } = this;
    const under = ({ latlng }) =>
      pick(this.layers, this.plane.fromLatLng(latlng), pixelsPerMetre(map.getZoom()));
    const hover = (event) => map.getContainer().classList.toggle("pointing", under(event).length > 0);
    map.on("mousemove", L.Util.throttle(hover, 80));
    map.on("click", (event) => {
      const hits = under(event);
      this.select(hits[0] ?? null, hits);
    });
    map.on("zoomend", () => this.placePopup());
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.select(null));
    new ResizeObserver(() => this.fitContainer()).observe(map.getContainer());
  }

  fitContainer() {
    // A notebook may load the page in a frame that has no size yet.
    const wasHidden = this.map.getSize().y === 0;
    this.map.invalidateSize({ animate: false });
    if (wasHidden) this.fit(this.openingBox());
  }

  refresh() {
    this.updateLegend();
    this.canvas.draw();
  }

  colourBy(name) {
    this.colouring = this.content.colourings[name];
    this.refresh();
  }

  /** Pixels to keep clear for the legend, unless that would leave little of the map. */
  get legendMargin() {
    const width = byId("legend").offsetWidth + 10;
    return this.map.getSize().x > 3.5 * width ? width : 0;
  }

  fit(box) {
    if (isEmptyBox(box)) return;
    const padding = {
      paddingTopLeft: [20, isPhone() ? 55 : 30],
      paddingBottomRight: [20 + this.legendMargin, 25],
    };
    this.map.fitBounds(this.plane.toBounds(box), { ...padding, maxZoom: FIT_ZOOM, animate: false });
  }

  /** The network and the unserved customers about it, but no stray one that would shrink it to a dot. */
  wholeBox() {
    const boxOf = (names) =>
      partsBox(this.layers, Object.fromEntries(names.map((name) => [name, this.layers[name].rows])));
    const network = boxOf([
      "lines",
      "open_lines",
      "removed_lines",
      "transformers",
      "customers",
      "candidate_spans",
    ]);
    if (isEmptyBox(network)) return boxOf(Object.keys(this.layers));
    const unserved = this.layers.unserved.search(widened(network, 2 * extentOf(network)));
    return growBox(network, partsBox(this.layers, { unserved }));
  }

  /** The whole network, unless a few outlying customers would leave the town too small to read. */
  openingBox() {
    const { customers, unserved } = this.layers;
    const whole = this.wholeBox();
    const outliers = Math.floor(OUTLYING_SHARE * (customers.size + unserved.size));
    if (!outliers) return whole;
    const [west, east, south, north] = [0, 1].flatMap((axis) => {
      const places = [customers, unserved].flatMap(({ rows, boxes }) =>
        rows.map((row) => boxes[4 * row + axis]),
      );
      const sorted = Float64Array.from(places).sort();
      return [sorted[outliers], sorted.at(-1 - outliers)];
    });
    const core = widened([west, south, east, north], extentOf([west, south, east, north]) / 10);
    return 1.7 * extentOf(core) < extentOf(whole) ? core : whole;
  }

  /** Selects `feature`, or nothing when it is null. `others` are the features at the same spot. */
  select(feature, others = [], { keepPage = false } = {}) {
    const focused = document.activeElement;
    this.selection = feature && makeSelection(this.layers, feature);
    this.panel.setSelected(feature && detailsPage(this, this.selection, others));
    if (feature && !keepPage) this.panel.show("selected");
    this.panel.keepFocus(focused);
    this.fitContainer();
    this.popup.remove();
    if (feature?.layer.hasPlace(feature.row)) {
      this.placePopup();
      // On a phone it would hide most of the map, and the sheet below says the same.
      if (!isPhone()) this.popup.setContent(popupContent(this, feature)).addTo(this.map);
      this.keepSelectedInView();
    }
    this.canvas.draw();
  }

  placePopup() {
    const { layer, row } = this.selection?.feature ?? {};
    if (!layer?.hasPlace(row)) return;
    const scale = pixelsPerMetre(this.map.getZoom());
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

  /** Selects `feature`, and brings it into view with its circuit or path. */
  goTo(feature, options) {
    this.select(feature, [], options);
    if (!feature.layer.hasPlace(feature.row)) return;
    this.fit(partsBox(this.layers, this.selection.parts ?? { [feature.layer.name]: [feature.row] }));
    this.keepSelectedInView();
  }
}

function startViewer(map) {
  new Viewer(map, JSON.parse(byId("plan-data").textContent)).start();
}
