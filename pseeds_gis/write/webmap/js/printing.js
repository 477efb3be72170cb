// On paper the map keeps the size that it has on the screen, and is scaled as a whole, so nothing is cropped.

/** The room for the map in CSS pixels, on A4 and Letter either way up. print.css lays the rest out around it. */
const PAPER_ROOM = [710, 620];

function keepPrintSize({ map }) {
  const { x, y } = map.getSize();
  const { style } = document.documentElement;
  style.setProperty("--map-width", `${x}px`);
  style.setProperty("--map-height", `${y}px`);
  style.setProperty("--zoom", Math.min(PAPER_ROOM[0] / x, PAPER_ROOM[1] / y, 1.5));
}

function preparePrinting(viewer) {
  const setPrinting = (printing) => {
    viewer.printing = printing;
    viewer.canvas.draw();
  };
  addEventListener("beforeprint", () => {
    for (const more of document.querySelectorAll("#pages > :not([hidden]) .more:not(details:not([open]) *)"))
      while (!more.hidden) more.click();
    setPrinting(true);
  });
  addEventListener("afterprint", () => setPrinting(false));
}
