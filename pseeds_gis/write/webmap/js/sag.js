// A span from the side: the ground, its poles, the wire when hot, and the clearance that it must keep.

const SAG_STEPS = 20;

/** The other designed span between the same two poles: the LV under an MV line, or the MV above it. */
function spansAlongside(layers, span) {
  const poles = (line) =>
    ["from_node", "to_node"].map((end) =>
      fieldOf(layers.nodes.find("node_id", fieldOf(line, end)), "pole_id"),
    );
  const [start, end] = poles(span);
  const nodes = nodesOfPole(layers, layers.nodes.find("node_id", fieldOf(span, "from_node")));
  return spansAt(layers, nodes)
    .filter(
      ({ line }) => line.layer !== span.layer && fieldOf(line, "sag_m") !== null && poles(line).includes(end),
    )
    .map(({ line }) => [line, poles(line)[0] !== start]);
}

function spanProfile({ layers, content }, span) {
  const poles = ["from_node", "to_node"].map((end) => layers.nodes.find("node_id", fieldOf(span, end)));
  const length = fieldOf(span, "length_m");
  if (fieldOf(span, "sag_m") === null || !length || !poles.every(Boolean)) return null;
  const levels = poles.map((pole) => fieldOf(pole, "ground_m"));
  const feet = levels.includes(null) ? [0, 0] : levels;
  const humps = fieldOf(span, "profile")
    ? fieldOf(span, "profile").split(" ").map(Number)
    : Array(SAG_STEPS + 1).fill(0);
  const along = (height) =>
    humps.map((hump, at) => {
      const share = at / (humps.length - 1);
      return [share * length, feet[0] + (feet[1] - feet[0]) * share + height(share, hump)];
    });
  const wire = (line, reversed) => {
    const [start, end] = (reversed ? ["h_to_m", "h_from_m"] : ["h_from_m", "h_to_m"]).map((field) =>
      fieldOf(line, field),
    );
    return along((share) => start + (end - start) * share - 4 * fieldOf(line, "sag_m") * share * (1 - share));
  };
  const wires = [[span, false], ...spansAlongside(layers, span)].map(([line, reversed]) => ({
    points: wire(line, reversed),
    ...(line.layer === layers.new_mv
      ? { colour: STYLES.NEW_MV.colour, name: say("MV") }
      : { colour: STYLES.NEW.colour, name: say("LV") }),
  }));
  const ground = along((_, hump) => hump);
  const tops = poles.map((pole, at) =>
    most([feet[at] + poleField(layers, pole, "height_m"), ...wires.map(({ points }) => points.at(-at)[1])]),
  );
  const chart = new Chart(
    [-0.04 * length, 1.04 * length],
    [least(ground.map(([, y]) => y)) - 0.5, most(tops) + 1.5],
  );
  const figures = { clear: fieldOf(span, "clear_m"), need: fieldOf(span, "need_m") };
  const notes = [
    say(
      "When hot it clears the ground by {clear:.2f} m, and needs {need:.1f} m, which is the dashed line.",
      figures,
    ),
    content.groundIsFlat && say("The ground is taken to be flat."),
    content.groundIsCoarse && say("The elevation is too coarse to prove a clearance."),
  ];
  return chart.draw(
    "sag",
    {
      title: say("Height, m"),
      axis: say("Along the span, m"),
      key: wires.map(({ colour, name }) => [colour, name]),
      note: notes.filter(Boolean).join(" "),
    },
    chart.path([ground], { class: "ground" }),
    chart.path([along((_, hump) => hump + figures.need)], { class: "limit" }),
    poles.map((pole, at) => [
      chart.path(
        [
          [
            [at * length, feet[at]],
            [at * length, tops[at]],
          ],
        ],
        { class: "pole" },
      ),
      chart.text(shortened(labelOf(pole)), chart.x(at * length), chart.y(tops[at]) - 4, at ? "end" : "start"),
    ]),
    wires.map(({ points, colour }) => chart.path([points], { class: "wire", stroke: colour })),
  );
}
