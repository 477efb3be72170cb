// The list of works, by circuit or by package. Each job leads to its place.

/** An element that `build` fills once the jobs are unpacked. */
function withJobs(viewer, build) {
  const { works, frame } = viewer.content;
  if (!works) return null;
  viewer.jobs ??= inflate(works).then((packed) => new Layer("works", packed, frame.step, {}));
  return filledLater(viewer.jobs, build);
}

const money = ({ content }, amount) => measure(amount, 0, content.currency);
const costOf = (jobs) => sum(jobs.map((job) => fieldOf(job, "cost")));

function jobsText(viewer, jobs) {
  const values = { count: jobs.length, cost: money(viewer, costOf(jobs)) };
  return say("{count:,} job, {cost}", "{count:,} jobs, {cost}", values);
}

function jobItem(viewer, job) {
  const subject = subjectOf(viewer.layers, job);
  const go = subject && (() => viewer.goTo(subject, { keepPage: viewer.panel.current === "works" }));
  return entry(
    "job",
    subjectName(viewer, job),
    money(viewer, fieldOf(job, "cost")),
    fieldOf(job, "detail"),
    go,
  );
}

const jobList = (viewer, jobs) => pagedList(jobs, (job) => jobItem(viewer, job), 40);

function circuitWorks(viewer, [trafoId, jobs], open) {
  const title = trafoId ? say("Circuit {name}", { name: shortened(trafoId) }) : say("Outside the circuits");
  const summary = [el("span", {}, title), el("span", { class: "count" }, jobsText(viewer, jobs))];
  return folding(summary, () => jobList(viewer, jobs), { open });
}

/** The transformers that some fields of a package list. One that it has yet to add is not on the map. */
const circuitsOfPackage = ({ transformers }, item, ...fields) =>
  fields
    .flatMap((field) => fieldOf(item, field).split(", "))
    .flatMap((id) => transformers.all("trafo_id", id));

/** What a package does: in a sentence, and job by job if the plan has it. */
function packageWork(viewer, item) {
  return [
    el("p", {}, fieldOf(item, "detail")),
    !fieldOf(item, "chosen") && quiet(say("The budget does not reach it, so its jobs are not in the plan.")),
    withJobs(viewer, (layer) => jobList(viewer, layer.all("package", idOf(item)))),
  ];
}

function packageGroup(viewer, item) {
  const values = { count: fieldOf(item, "relieved"), cost: money(viewer, fieldOf(item, "cost")) };
  const summary = [
    el("span", {}, idOf(item), !fieldOf(item, "chosen") && el("small", { class: "bad" }, say("Waits"))),
    el(
      "span",
      { class: "count" },
      say("{count:,} customer for {cost}", "{count:,} customers for {cost}", values),
    ),
  ];
  const group = folding(summary, () => packageWork(viewer, item));
  group.firstChild.addEventListener("click", () => group.open || viewer.goTo(item, { keepPage: true }));
  return group;
}

function packageDetails(viewer, item) {
  const { fields, findingTitles } = viewer.content;
  const circuits = (field) => {
    const links = fieldOf(item, field)
      .split(", ")
      .map((id) => {
        const unit = viewer.layers.transformers.find("trafo_id", id);
        return el("div", {}, unit ? featureLink(viewer, unit) : id);
      });
    return fieldOf(item, field) ? [[fields[field].label, links]] : [];
  };
  const mended = fieldOf(item, "limits")
    .split(", ")
    .map((code) => findingTitles[code] ?? say("Another limit"));
  return [
    rowsTable([
      ...fieldRows(viewer, [item], listedFields(viewer, item, ["mends", "touches", "limits"])),
      ...["mends", "touches"].flatMap(circuits),
      [fields.limits.label, [...new Set(mended)].join(" · ")],
    ]),
    section(say("What to do"), packageWork(viewer, item)),
  ];
}

function worksPage(viewer) {
  const packages = viewer.layers.packages.features().sort((a, b) => fieldOf(a, "rank") - fieldOf(b, "rank"));
  const byCircuit = (layer) => {
    const loose = layer.features().filter((job) => !fieldOf(job, "package"));
    const circuits = [...groupBy(loose, (job) => fieldOf(job, "trafo_id"))];
    return (
      loose.length > 0 && [
        quiet(say("Circuit by circuit, in the order of building.")),
        pagedList(circuits, (circuit) => circuitWorks(viewer, circuit, circuits.length === 1), 100),
      ]
    );
  };
  return [
    withJobs(viewer, (layer) => el("h2", { id: "all-works" }, jobsText(viewer, layer.features()))),
    packages.length > 0 && [
      quiet(say("Each package can be built alone. The first relieves the most customers for the money.")),
      pagedList(packages, (item) => packageGroup(viewer, item), 100, { id: "packages" }),
    ],
    withJobs(viewer, byCircuit),
  ];
}

/** What is to be done to some features. */
function workAt(viewer, features) {
  return withJobs(viewer, (layer) => {
    const item = (job) => el("li", {}, fieldOf(job, "detail"));
    const jobs = itemsAbout(viewer.layers, layer, features);
    return jobs.length > 0 && section(say("What to do"), el("ul", { id: "to-do" }, jobs.map(item)));
  });
}
