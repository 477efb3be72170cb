// On paper the map keeps the size that it has on the screen, and is scaled as a whole, so nothing is cropped.

/** The room for the map in CSS pixels, on both A4 and Letter. print.css lays the rest out around it. */
const PAPER_ROOM = { landscape: [770, 600], portrait: [700, 700] };

function keepPrintSize({ map }) {
  const { x, y } = map.getSize();
  const { style } = document.documentElement;
  style.setProperty("--map-width", `${x}px`);
  style.setProperty("--map-height", `${y}px`);
  for (const [name, [width, height]] of Object.entries(PAPER_ROOM))
    style.setProperty(`--${name}-zoom`, Math.min(width / x, height / y, 1.5));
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
