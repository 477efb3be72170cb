// Customers against money, by which a planner chooses a budget. The slider reads the curve.

function moneyChart(viewer, { title, axis, note, points, own }) {
  const [top, everyone] = [0, 1].map((side) => most([1, own[side], ...points.map((point) => point[side])]));
  const chart = new Chart([0, 1.06 * top], [0, 1.08 * everyone]);
  const reading = el("output");
  const read = () => {
    const [amount, count] = points[slider.value];
    const values = { amount: money(viewer, amount), count };
    reading.textContent = say(
      "{amount} serves about {count:,} customer.",
      "{amount} serves about {count:,} customers.",
      values,
    );
    slider.setAttribute("aria-valuetext", reading.textContent);
    fillElement(cursor, { cx: chart.x(amount), cy: chart.y(count) }, []);
  };
  const cursor = chart.dot(points[0], 5);
  const slider = el("input", {
    type: "range",
    max: points.length - 1,
    value: points.length - 1,
    "aria-label": axis,
    input: read,
  });
  const marks = ticks(...chart.across).filter((_, at) => top < 1e6 || at % 2 === 0);
  const picture = chart.draw(
    "money",
    { title, axis, marks },
    chart.path([points], { stroke: INK }),
    cursor,
    chart.dot(own, 3.5, "own"),
    chart.text(
      say("This plan"),
      chart.x(own[0]) + (own[0] > top / 2 ? -6 : 6),
      chart.y(own[1]) - 5,
      own[0] > top / 2 ? "end" : "start",
    ),
  );
  read();
  return fillElement(picture, {}, [slider, reading, quiet(note)]);
}
