// The view as a PNG, with its title, legend, scale and credit. A base map's tiles are not ours to copy.

const PICTURE = { density: 2, margin: 12, legend: 230, line: 15 };

/** `text` in lines no wider than `width`. */
function wrapped(context, text, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    const fits = lines.length && context.measureText(`${lines.at(-1)} ${word}`).width <= width;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}

/** Writes a paragraph, and returns where the next one starts. */
function writeText(context, text, [left, top], width, font = "12px") {
  Object.assign(context, {
    font: `${font} system-ui, sans-serif`,
    fillStyle: INK,
    textAlign: "left",
    textBaseline: "top",
  });
  const lines = wrapped(context, text, width);
  lines.forEach((line, at) => context.fillText(line, left, top + at * PICTURE.line));
  return top + lines.length * PICTURE.line + 5;
}

function drawLegend(context, left, top) {
  const width = PICTURE.legend - 2 * PICTURE.margin;
  for (const item of byId("legend").querySelectorAll("b, li, p")) {
    const swatch = item.querySelector("canvas");
    if (swatch) context.drawImage(swatch, left, top - 4, 28, 20);
    const indent = swatch ? 32 : 0;
    top = writeText(
      context,
      item.textContent,
      [left + indent, top],
      width - indent,
      item.matches("b") ? "bold 12px" : "12px",
    );
  }
  return top;
}

function drawScale(context, [left, top], pixelsPerGroundMetre) {
  const longest = 110 / pixelsPerGroundMetre;
  const unit = 10 ** Math.floor(Math.log10(longest));
  const metres = unit * [5, 2, 1].find((factor) => factor * unit <= longest);
  const length = metres * pixelsPerGroundMetre;
  context.fillStyle = INK;
  context.fillRect(left, top + 4, length, 4);
  const text = metres < 1000 ? measure(metres, undefined, "m") : measure(metres / 1000, undefined, "km");
  return writeText(context, text, [left + length + 8, top], 200);
}

function drawView(context, viewer, top) {
  const { map, plane, scale, layers } = viewer;
  const size = map.getSize();
  const corner = plane.fromLatLng(map.containerPointToLatLng([0, 0]));
  context.save();
  context.translate(0, top);
  context.beginPath();
  context.rect(0, 0, size.x, size.y);
  context.clip();
  paintShape(context, PAPER, PAPER, 0);
  const box = [corner.x, corner.y - size.y / scale, corner.x + size.x / scale, corner.y];
  const painter = new Painter(context, box, scale, { ...viewer, baseMap: false });
  if (viewer.baseMap) painter.drawRows(layers.streets, layers.streets.search(box));
  painter.paint(viewer);
  context.restore();
}

/** Lays the picture out, and returns its height. */
function drawPicture(context, viewer, withView) {
  const { margin, legend } = PICTURE;
  const { content, map, scale } = viewer;
  const size = map.getSize();
  const width = size.x + legend - 2 * margin;
  let top = writeText(context, content.title, [margin, margin], width, "bold 15px");
  top = writeText(context, content.status.text, [margin, top], width);
  if (withView) drawView(context, viewer, top);
  top = Math.max(top + size.y + margin, drawLegend(context, size.x + margin, top + 4));
  top = drawScale(context, [margin, top], scale * content.frame.stretch);
  return writeText(context, content.attribution, [margin, top], width);
}

function savePicture(viewer) {
  const canvas = el("canvas");
  const context = canvas.getContext("2d");
  const [width, height] = [viewer.map.getSize().x + PICTURE.legend, drawPicture(context, viewer, false)];
  Object.assign(canvas, { width: PICTURE.density * width, height: PICTURE.density * height });
  context.scale(PICTURE.density, PICTURE.density);
  Object.assign(context, { fillStyle: WHITE }).fillRect(0, 0, width, height);
  drawPicture(context, viewer, true);
  canvas.toBlob((picture) => {
    el("a", { href: URL.createObjectURL(picture), download: `${viewer.content.title}.png` }).click();
  });
}
