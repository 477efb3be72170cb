// The shapes of points, and the swatches of the legend.

function paintShape(context, fill, stroke, width) {
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  context.fill();
  if (width) context.stroke();
}

function traceTriangle(context, x, y, radius) {
  context.moveTo(x, y - 1.1 * radius);
  context.lineTo(x + radius, y + 0.65 * radius);
  context.lineTo(x - radius, y + 0.65 * radius);
  context.closePath();
}

/** How far above its place a pin's head is, in radii. That leaves what it is about in sight. */
const PIN_RISE = 2;

const MARKERS = {
  circle(context, x, y, radius, colour) {
    context.arc(x, y, radius, 0, 2 * Math.PI);
    paintShape(context, colour, WHITE, radius > 2.5 ? 0.8 : 0);
  },
  ring(context, x, y, radius, colour) {
    context.arc(x, y, radius, 0, 2 * Math.PI);
    paintShape(context, WHITE, colour, Math.max(1, radius / 2.4));
  },
  halo(context, x, y, radius, colour) {
    context.arc(x, y, radius, 0, 2 * Math.PI);
    for (const [stroke, width] of [
      [WHITE, 4],
      [colour, 2],
    ]) {
      setStroke(context, stroke, width);
      context.stroke();
    }
  },
  /** A slice for each of `colours`. */
  shared(context, x, y, radius, colour, colours = [colour, STYLES.GREY]) {
    const angle = (slice) => Math.PI / 2 + (2 * Math.PI * slice) / colours.length;
    colours.forEach((own, slice) => {
      context.beginPath();
      context.moveTo(x, y);
      context.arc(x, y, radius, angle(slice), angle(slice + 1));
      context.closePath();
      paintShape(context, own, WHITE, 1);
    });
  },
  square(context, x, y, radius, colour) {
    context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    paintShape(context, WHITE, colour, Math.min(Math.max(1, radius / 2.4), 2));
  },
  diamond(context, x, y, radius, colour) {
    for (const [right, down] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ])
      context.lineTo(x + 1.3 * radius * right, y + 1.3 * radius * down);
    context.closePath();
    paintShape(context, colour, WHITE, 0.8);
  },
  // These two are drawn pointing right, and turned by the painter.
  fuse(context, x, y, radius, colour) {
    context.rect(x - radius, y - radius / 2, 2 * radius, radius);
    context.moveTo(x - radius, y);
    context.lineTo(x + radius, y);
    paintShape(context, WHITE, colour, 1.2);
  },
  stay(context, x, y, radius, colour) {
    context.moveTo(x - radius, y);
    context.lineTo(x + radius, y);
    context.moveTo(x + radius, y - 0.45 * radius);
    context.lineTo(x + radius, y + 0.45 * radius);
    paintShape(context, colour, colour, 1.2);
  },
  cross(context, x, y, radius, colour) {
    for (const side of [-radius, radius]) {
      context.moveTo(x - radius, y - side);
      context.lineTo(x + radius, y + side);
    }
    paintShape(context, colour, WHITE, radius / 2 + 2);
    paintShape(context, colour, colour, radius / 2);
  },
  triangle(context, x, y, radius, colour) {
    traceTriangle(context, x, y, radius);
    paintShape(context, colour, WHITE, radius / 2.2);
    paintShape(context, colour, INK, Math.max(0.8, radius / 7));
  },
  struck(context, x, y, radius, colour) {
    traceTriangle(context, x, y, radius);
    context.moveTo(x - radius, y - 0.8 * radius);
    context.lineTo(x + radius, y + 1.1 * radius);
    paintShape(context, WHITE, colour, Math.max(1, radius / 5));
  },
  pin(context, x, y, radius, colour, [glyph, glyphColour]) {
    const head = y - PIN_RISE * radius;
    context.moveTo(x, y);
    context.arc(x, head, radius, (5 * Math.PI) / 6, Math.PI / 6);
    context.closePath();
    paintShape(context, colour, glyphColour, 1);
    if (radius < 5) return;
    Object.assign(context, { fillStyle: glyphColour, font: `bold ${1.5 * radius}px sans-serif` });
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    context.fillText(glyph, x, head + 0.5);
  },
};

function setStroke(context, colour, width, dash = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  context.setLineDash(dash.map((length) => length * width));
}

/** A layer's symbol as a small picture, for the legend and the switches. */
function symbolSwatch(symbol, colour = symbol.colour ?? STYLES.CIRCUITS[0], weight = 1) {
  const canvas = el("canvas", { class: "swatch", width: 56, height: 40, "aria-hidden": "true" });
  const context = canvas.getContext("2d");
  context.scale(2, 2);
  setStroke(context, colour, 1);
  if (symbol.shape === "area") {
    context.rect(4, 4, 20, 12);
    paintShape(context, colour, symbol.outline ?? colour, 1);
  } else if (symbol.shape === "line") {
    const width = Math.min(symbol.size[2], 4) * weight;
    context.moveTo(4, 10);
    context.lineTo(24, 10);
    setStroke(context, symbol.casing ?? "transparent", width + 2);
    context.stroke();
    setStroke(context, colour, width, symbol.dash);
    context.stroke();
  } else {
    const radius = Math.min(symbol.size[2], symbol.finding ? 6 : 7.5);
    MARKERS[symbol.shape](context, 14, symbol.finding ? 19 : 11, radius, colour, symbol.glyph);
  }
  return canvas;
}
