// What the reader has put on the map: the ruler, a marked place, and where the phone is.

function drawOverlays(painter, { ruler, place, position }) {
  const { context } = painter;
  const pixels = ({ x, y }) => painter.toPixels(x, y);
  const outline = (width, dash) => {
    for (const [colour, more] of [
      [WHITE, 3],
      [INK, 0],
    ]) {
      setStroke(context, colour, width + more, more ? [] : dash);
      context.stroke();
    }
  };
  const dot = (point, radius, fill, stroke) => {
    setStroke(context, stroke, 2);
    context.beginPath();
    context.arc(...pixels(point), radius, 0, 2 * Math.PI);
    paintShape(context, fill, stroke, 2);
  };
  if (ruler) {
    context.beginPath();
    for (const point of ruler) context.lineTo(...pixels(point));
    outline(2, [3, 2]);
    for (const point of ruler) dot(point, 3.5, WHITE, INK);
  }
  if (place) {
    const [x, y] = pixels(place);
    context.beginPath();
    for (const [right, down] of [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ]) {
      context.moveTo(x + 5 * right, y + 5 * down);
      context.lineTo(x + 14 * right, y + 14 * down);
    }
    outline(2.5);
  }
  if (position) {
    context.globalAlpha = 0.12;
    dot(position.point, position.accuracy * painter.stretch * painter.scale, INK, INK);
    context.globalAlpha = 1;
    dot(position.point, 9, WHITE, INK);
    dot(position.point, 5.5, INK, WHITE);
  }
}
