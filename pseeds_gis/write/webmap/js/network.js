// What is connected to what. A selection lights `parts`: rows by layer name.

function circuitParts(layers, trafoId) {
  const names = ["areas", "lines", "drops", "nodes", "customers", "transformers", "fuses"];
  const parts = Object.fromEntries(names.map((name) => [name, layers[name].where("trafo_id", trafoId)]));
  // A line out of service is in no circuit, but it is where this one was cut.
  const isOwn = (node) =>
    layers.nodes.all("node_id", node).some((own) => fieldOf(own, "trafo_id") === trafoId);
  for (const layer of [layers.open_lines, layers.removed_lines])
    parts[layer.name] = layer.rows.filter(
      (row) => isOwn(layer.get("from_node", row)) || isOwn(layer.get("to_node", row)),
    );
  return parts;
}

/** From a customer, drop or node up to its transformer. A line in service runs away from the transformer. */
function traceParts(layers, feature) {
  const customerId = fieldOf(feature, "cust_id");
  const parts = {
    lines: [],
    drops: layers.drops.where("cust_id", customerId),
    nodes: [],
    customers: layers.customers.where("cust_id", customerId),
    transformers: layers.transformers.where("trafo_id", fieldOf(feature, "trafo_id")),
    fuses: [],
  };
  const seen = new Set();
  let nodeId = fieldOf(feature, "node_id");
  while (nodeId && !seen.has(nodeId)) {
    seen.add(nodeId);
    parts.nodes.push(...layers.nodes.where("node_id", nodeId));
    const feeder = layers.lines.find("to_node", nodeId);
    if (feeder) {
      parts.lines.push(feeder.row);
      parts.fuses.push(...layers.fuses.where("line_id", fieldOf(feeder, "line_id")));
    }
    nodeId = feeder && fieldOf(feeder, "from_node");
  }
  return parts;
}

/** The nodes of the pole that `node` is on, the live ones first. */
function nodesOfPole({ nodes }, node) {
  const all = nodes.all("pole_id", fieldOf(node, "pole_id"));
  const isLive = (one) => Boolean(fieldOf(one, "trafo_id"));
  return all.length ? all.sort((a, b) => isLive(b) - isLive(a)) : [node];
}

function mergedParts(several) {
  const merged = {};
  for (const parts of several)
    for (const [name, rows] of Object.entries(parts)) merged[name] = (merged[name] ?? []).concat(rows);
  return merged;
}

/** The paths that feed a pole, and all that hangs on it. The poles next to it are named. */
function poleSelection(layers, feature) {
  const nodes = nodesOfPole(layers, feature);
  const paths = nodes.filter((node) => fieldOf(node, "trafo_id")).map((node) => traceParts(layers, node));
  const spans = spansAt(layers, nodes);
  const around = [...nodes, ...spans.flatMap(({ far }) => layers.nodes.all("node_id", far))];
  const hung = ["drops", "customers"].flatMap((name) =>
    nodes.flatMap((node) => layers[name].all("node_id", idOf(node))),
  );
  const own = [...spans.map(({ line }) => line), ...hung, ...around].map(({ layer, row }) => ({
    [layer.name]: [row],
  }));
  const notes = [
    ...new Map(around.map((node) => [labelOf(node), [node, shortened(labelOf(node))]])).values(),
  ];
  return { feature, traced: true, parts: mergedParts([...paths, ...own]), notes };
}

/** A feature, and what lights up with it: a transformer's circuit, or the paths that feed it. */
function makeSelection(viewer, feature) {
  const { layers } = viewer;
  const trafoId = fieldOf(feature, "trafo_id");
  const { name } = feature.layer;
  if (name === "transformers") return { feature, trafoId, parts: circuitParts(layers, trafoId) };
  if (name === "packages") {
    const circuits = circuitsOfPackage(layers, feature, "mends", "touches");
    return { feature, parts: mergedParts(circuits.map((unit) => circuitParts(layers, idOf(unit)))) };
  }
  if (name === "nodes") return poleSelection(layers, feature);
  if (trafoId && ["customers", "drops"].includes(name)) {
    const parts = traceParts(layers, feature);
    const steps = traceSteps(viewer, parts);
    // The customer's own comes first, and so is never left out for want of room.
    const notes = steps.map((step) => [step.feature, measure(step.volts, 1, "V")]).reverse();
    return { feature, trafoId, parts, steps, notes, traced: true };
  }
  return { feature };
}

/** For a layer of the plan or of the input that a finding or a job names, the field that its id is of. */
const SUBJECT_FIELDS = {
  nodes: "node_id",
  poles: "pole_id",
  customers: "cust_id",
  service_drops: "drop_id",
  fuses: "fuse_id",
  lv_lines: "line_id",
  existing_lines: "line_id",
  transformers: "trafo_id",
  existing_transformers: "trafo_id",
};

/** The feature that a finding or a job is about, if it is on the map. Of several with its id, the nearest. */
function subjectOf(layers, item) {
  const [layer, id, place] = [fieldOf(item, "layer"), fieldOf(item, "feature"), placeOf(item)];
  const [key, ...names] =
    layer === "mv_lines" ? ["line_id", "new_mv", "old_mv"] : (LINKS[SUBJECT_FIELDS[layer]] ?? []);
  const apart = (feature) => (place && placeOf(feature)?.distanceTo(place)) || 0;
  return names.flatMap((name) => layers[name].all(key, id)).sort((a, b) => apart(a) - apart(b))[0];
}

/** The findings or the jobs of `layer` that are about one of `features`. */
function itemsAbout(layers, layer, features) {
  return features.flatMap((feature) =>
    layer.all("feature", idOf(feature)).filter((item) => {
      const subject = subjectOf(layers, item);
      if (subject) return isSameFeature(subject, feature);
      // An input layer of the user's own name.
      return meets(widened(feature.layer.measure(feature.row), 20), layer.boxes, item.row);
    }),
  );
}
