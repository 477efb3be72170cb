// A transformer's day, against its rating.

function drawDay(days, own, rating) {
  const hours = (values) =>
    values.flatMap((value, step) => [step, step + 1].map((edge) => [(edge * days.minutes) / 60, value]));
  const names = { weekday: say("Weekday"), saturday: say("Saturday"), sunday: say("Sunday") };
  const looks = [[INK], [STYLES.SLATE, DASHES.dash], [STYLES.SLATE, DASHES.dot]];
  const lines = days.days.map((day, at) => ({ name: names[day], values: own.kva[at], look: looks[at] }));
  const lowest = own.net_kw?.[0].map((_, step) => least(own.net_kw.map((day) => day[step])));
  if (lowest) lines.push({ name: say("Least with PV, kW"), values: lowest, look: [STYLES.GREY] });
  const values = lines.flatMap((line) => line.values);
  const chart = new Chart([0, 24], [1.1 * least([0, ...values]), 1.15 * most([rating, ...values])]);
  return chart.draw(
    "day",
    {
      title: say("Load over the day, kVA"),
      axis: say("Hour"),
      marks: [0, 6, 12, 18, 24],
      key: lines.map(({ name, look: [colour, dash] }) => [colour, name, dash]),
      note: say(
        "Mean demand in the design year, with the losses of the lines. The margin for random demand is not drawn.",
      ),
    },
    chart.limit(rating, say("Rating, {kva:,g} kVA", { kva: rating })),
    lines
      .reverse()
      .map(({ values: steps, look: [stroke, dash] }) =>
        chart.path([hours(steps)], {
          stroke,
          "stroke-dasharray": dash?.map((length) => 1.5 * length).join(" "),
        }),
      ),
  );
}

/** Nothing where the plan has no load curves. */
function dayChart(viewer, unit) {
  if (!viewer.content.days) return null;
  viewer.days ??= inflate(viewer.content.days);
  return filledLater(
    viewer.days,
    (days) =>
      Object.hasOwn(days.transformers, idOf(unit)) &&
      drawDay(days, days.transformers[idOf(unit)], fieldOf(unit, "kva")),
  );
}
