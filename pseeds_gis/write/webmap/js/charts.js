// What every chart has: two axes with round values, lines, limits and a caption.

const CHART = { width: 350, left: 44, right: 12, top: 8, bottom: 34 };
const HALF_LETTER = 3.5;

/** Round values within a range, about five of them. */
function ticks(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (unit * factor) <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

class Chart {
  /** `across` and `up` are the ranges of the two axes. */
  constructor(across, up, height = 190) {
    Object.assign(this, { across, up, height });
  }

  x(value) {
    const [low, high] = this.across;
    return CHART.left + ((CHART.width - CHART.left - CHART.right) * (value - low)) / (high - low);
  }

  y(value) {
    const [low, high] = this.up;
    return CHART.top + ((this.height - CHART.top - CHART.bottom) * (high - value)) / (high - low);
  }

  text(words, x, y, anchor = "middle", kind = undefined) {
    return svg("text", { x, y, "text-anchor": anchor, class: kind }, words);
  }

  level(value, kind) {
    const [x1, x2] = this.across.map((end) => this.x(end));
    return svg("line", { class: kind, x1, x2, y1: this.y(value), y2: this.y(value) });
  }

  limit(value, words) {
    return [
      this.level(value, "limit"),
      this.text(words, CHART.left + 4, this.y(value) - 4, "start", "limit"),
    ];
  }

  /** Through each of `runs`, which are lists of points. */
  path(runs, attributes) {
    const pixels = ([x, y]) => `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`;
    return svg("path", {
      ...attributes,
      d: runs.map((points) => `M${points.map(pixels).join("L")}`).join(""),
    });
  }

  dot([x, y], r, kind) {
    return svg("circle", { cx: this.x(x), cy: this.y(y), r, class: kind });
  }

  /** The whole figure. `key` has a colour and a name for each line. */
  draw(kind, { title, axis, key = [], note, marks = ticks(...this.across) }, ...content) {
    const foot = this.y(this.up[0]);
    const picture = svg(
      "svg",
      { viewBox: `0 0 ${CHART.width} ${this.height}`, role: "img", "aria-label": title },
      ticks(...this.up).map((value) => [
        this.level(value, "grid"),
        this.text(figure(value), CHART.left - 5, this.y(value) + 4, "end"),
      ]),
      marks
        .filter((value) => this.x(value) + HALF_LETTER * figure(value).length < CHART.width)
        .map((value) => this.text(figure(value), this.x(value), foot + 14)),
      this.text(axis, (CHART.left + CHART.width) / 2, this.height - 3),
      content,
    );
    const names = key.map(([colour, name, dash]) =>
      el("span", {}, symbolSwatch({ ...SYMBOLS.lines, dash }, colour, 0.6), name),
    );
    return el(
      "figure",
      { class: `chart ${kind}` },
      el("figcaption", {}, el("b", {}, title), names),
      picture,
      quiet(note),
    );
  }
}
