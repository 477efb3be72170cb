// The way from a transformer to a customer, and the voltage along it.

/** Each pole on the way and then the customer, with its distance and the lowest voltage of the customer's phases. */
function traceSteps(viewer, parts) {
  const { nodes, customers, drops } = viewer.layers;
  const [customer] = customers.features(parts.customers);
  if (!customer) return [];
  const nominal = nominalVolts(viewer, customer);
  const step = (feature, metres, drop) => ({
    feature,
    metres,
    drop,
    volts: drop === null ? null : nominal * (1 - drop / 100),
  });
  const steps = nodes
    .features(parts.nodes)
    .reverse()
    .map((node) => {
      const pu = least([...fieldOf(customer, "phases")].map((phase) => fieldOf(node, PHASE_FIELDS[phase])));
      return step(node, fieldOf(node, "dist_m"), Number.isFinite(pu) ? 100 * (1 - pu) : null);
    });
  const cable = sum(parts.drops.map((row) => drops.get("length_m", row)));
  return [...steps, step(customer, (steps.at(-1)?.metres ?? 0) + cable, fieldOf(customer, "drop_pct"))];
}

function traceSentence({ layers }, { parts, trafoId }) {
  const metres = (name) => sum(parts[name].map((row) => layers[name].get("length_m", row)));
  const values = { unit: trafoId, line: metres("lines"), count: parts.lines.length, drop: metres("drops") };
  const route = values.count
    ? say(
        "Fed by transformer {unit} through {line:,.0f} m of line in {count} span.",
        "Fed by transformer {unit} through {line:,.0f} m of line in {count} spans.",
        values,
      )
    : say("Fed by transformer {unit} at its own pole.", values);
  return el(
    "p",
    { id: "trace" },
    route,
    values.drop > 0 && ` ${say("Its service cable is {drop:,.0f} m long.", values)}`,
  );
}

function traceTable(viewer, { steps }) {
  if (!steps.length) return null;
  const { limits } = viewer.content;
  const customer = steps.at(-1).feature;
  const row = (name, metres, volts, drop) =>
    tableRow([name, measure(metres, 0), measure(volts, 1), measure(drop, 2)], {
      class: drop > limits.drop && "broken",
    });
  const rows = steps.map(({ feature, metres, volts, drop }) =>
    row(feature === customer ? nounOf(customer) : featureLink(viewer, feature), metres, volts, drop),
  );
  const drop = limits.risk ? fieldOf(customer, "risk_drop") : null;
  if (drop !== null) {
    rows.push(
      row(say("At {risk:g}% risk", limits), null, nominalVolts(viewer, customer) * (1 - drop / 100), drop),
    );
  }
  return [
    headedTable(say("Along the way"), ["m", "V", say("Drop (%)")], el("tbody", {}, rows), { id: "steps" }),
    quiet(
      say(
        "The lowest voltage to neutral on the customer's phases ({phases}), at peak. A drop below zero is above nominal.",
        { phases: fieldOf(customer, "phases") },
      ),
    ),
  ];
}
