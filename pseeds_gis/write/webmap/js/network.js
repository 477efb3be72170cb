// What is connected to what. A selection lights `parts`: rows by layer name.

function circuitParts(layers, trafoId) {
  const names = ["areas", "lines", "drops", "nodes", "customers", "transformers", "fuses"];
  return Object.fromEntries(names.map((name) => [name, layers[name].where("trafo_id", trafoId)]));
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

/** A feature, and what lights up with it: a transformer's circuit, or the path that feeds it. */
function makeSelection(layers, feature) {
  const trafoId = fieldOf(feature, "trafo_id");
  const { name } = feature.layer;
  if (name === "transformers") return { feature, trafoId, parts: circuitParts(layers, trafoId) };
  if (trafoId && ["customers", "drops", "nodes"].includes(name)) {
    return { feature, trafoId, parts: traceParts(layers, feature), traced: true };
  }
  return { feature };
}

/** The box of the features of `parts`. */
function partsBox(layers, parts) {
  const box = emptyBox();
  for (const [name, rows] of Object.entries(parts))
    for (const row of rows) growBox(box, layers[name].boxes, row);
  return box;
}

/** The feature that a field of another one names, if it is on the map. */
function followLink(layers, field, value) {
  const nodes = ["node_id", "nodes", "candidate_nodes", "candidate_sites"];
  const [key, ...names] =
    {
      trafo_id: ["trafo_id", "transformers"],
      cust_id: ["cust_id", "customers", "unserved"],
      line_id: ["line_id", "lines", "open_lines", "removed_lines"],
      node_id: nodes,
      from_node: nodes,
      to_node: nodes,
      moved_from: nodes,
    }[field] ?? [];
  return names.map((name) => layers[name].find(key, value)).find(Boolean);
}
