// Boxes are [west, south, east, north], in metres on the map's plane.

const emptyBox = () => [Infinity, Infinity, -Infinity, -Infinity];
const isEmptyBox = (box) => box[0] > box[2];
const extentOf = (box) => Math.max(box[2] - box[0], box[3] - box[1]);
const widened = (box, margin) => box.map((edge, side) => edge + (side < 2 ? -margin : margin));
const boxAround = (x, y, reach) => widened([x, y, x, y], reach);

/** Grows `box` to hold box number `index` of the flat array `boxes`. */
function growBox(box, boxes, index = 0) {
  for (let axis = 0; axis < 2; axis++) {
    box[axis] = Math.min(box[axis], boxes[4 * index + axis]);
    box[axis + 2] = Math.max(box[axis + 2], boxes[4 * index + axis + 2]);
  }
  return box;
}

function meets(box, boxes, index = 0) {
  const at = 4 * index;
  return boxes[at] <= box[2] && boxes[at + 2] >= box[0] && boxes[at + 1] <= box[3] && boxes[at + 3] >= box[1];
}

/** The leaves of a sort-tile R-tree. A few thousand of them are scanned faster than a deeper tree is built. */
class SpatialIndex {
  constructor(boxes, leafSize = 64) {
    this.boxes = boxes;
    this.leaves = [];
    const rows = Uint32Array.from({ length: boxes.length / 4 }, (_, row) => row)
      .filter((row) => Number.isFinite(boxes[4 * row]))
      .sort((a, b) => boxes[4 * a] - boxes[4 * b]);
    const stripSize = leafSize * Math.ceil(Math.sqrt(rows.length / leafSize));
    for (let start = 0; start < rows.length; start += stripSize) {
      const strip = rows
        .subarray(start, start + stripSize)
        .sort((a, b) => boxes[4 * a + 1] - boxes[4 * b + 1]);
      for (let first = 0; first < strip.length; first += leafSize) {
        const members = strip.subarray(first, first + leafSize);
        this.leaves.push({
          members,
          box: members.reduce((box, row) => growBox(box, boxes, row), emptyBox()),
        });
      }
    }
  }

  /** The rows whose boxes meet `box`, near ones together. */
  search(box) {
    const found = [];
    for (const leaf of this.leaves) {
      if (!meets(box, leaf.box)) continue;
      for (const row of leaf.members) if (meets(box, this.boxes, row)) found.push(row);
    }
    return found;
  }
}
