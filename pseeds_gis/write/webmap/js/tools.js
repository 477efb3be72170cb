// The bar above the map, and the controls on it.

function toolButton(id, label, icon, click) {
  const picture = svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: icon }));
  return el(
    "button",
    { type: "button", id, title: label, "aria-label": label, click },
    picture,
    el("span", {}, label),
  );
}

function addTools(viewer) {
  const locator = viewer.plane.onEarth && navigator.geolocation && new Locator(viewer);
  fillElement(byId("tools"), {}, [
    colourChoice(viewer),
    toolButton("show-all", say("Whole network"), "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4", () =>
      viewer.fit(viewer.wholeBox()),
    ),
    locator &&
      toolButton(
        "locate",
        say("Where am I?"),
        "M8 1v3M8 12v3M1 8h3M12 8h3M8 3.5a4.5 4.5 0 1 0 .01 0M8 8h.01",
        () => locator.start(),
      ),
    toolButton("measure", say("Measure"), "M1.5 11 11 1.5 14.5 5 5 14.5zM5 7.5l1.5 1.5M8 4.5l1.5 1.5", () => {
      toggleRuler(viewer);
      if (viewer.ruler) viewer.map.getContainer().focus();
    }),
    // A notebook's frame has no address of its own.
    window === top &&
      toolButton(
        "share",
        say("Link"),
        "M6 10l4-4M7 4l1-1a3.5 3.5 0 0 1 5 5l-1 1M9 12l-1 1a3.5 3.5 0 0 1-5-5l1-1",
        () => offerLink(viewer),
      ),
    toolButton("picture", say("Picture"), "M2 3h12v10H2zM2 11l4-4 3 3 2-2 3 3", () => savePicture(viewer)),
    toolButton("print", say("Print"), "M4 6V2h8v4M4 12H2V6h12v6h-2M4 10h8v4H4z", () => print()),
  ]);
}

function addMapControls(viewer) {
  const { map, content, plane } = viewer;
  const keys = say("Map. The arrow keys pan, plus and minus zoom, and Enter picks what is in the middle.");
  fillElement(map.getContainer(), { role: "application", "aria-label": keys }, []);
  map.attributionControl.setPrefix("Leaflet");
  if (content.attribution) map.attributionControl.addAttribution(asHtml(content.attribution));
  L.control.zoom({ zoomInTitle: say("Zoom in"), zoomOutTitle: say("Zoom out") }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  const readout = el("div", { id: "pointer", "aria-hidden": "true" });
  addControl(map, "bottomright", readout);
  const read = (latLng) => {
    const ways = plane.describe(plane.fromLatLng(latLng));
    readout.replaceChildren(...ways.map(([title, text]) => el("span", { title }, text)));
  };
  map.on("mousemove", ({ latlng }) => read(latlng)).on("moveend", () => read(map.getCenter()));
}
