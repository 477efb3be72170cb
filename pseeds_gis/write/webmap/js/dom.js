// Building the page. Text only ever enters it as text nodes, so nothing that a user typed becomes markup.

function fillElement(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

/** An HTML element. An attribute that is a function listens to the event of that name. */
function el(tag, attributes = {}, ...children) {
  return fillElement(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fillElement(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const byId = (id) => document.getElementById(id);
const linkButton = (text, click) => el("button", { type: "button", class: "link", click }, text);
const plainButton = (text, click) => el("button", { type: "button", class: "plain", click }, text);
const quiet = (text) => text && el("p", { class: "quiet" }, text);
const isPhone = () => matchMedia("(max-width: 720px)").matches;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((low, value) => Math.min(low, value ?? Infinity), Infinity);
const most = (values) => values.reduce((high, value) => Math.max(high, value ?? -Infinity), -Infinity);

/** A number with its unit, or a dash where there is none. */
function measure(value, decimals, unit = "") {
  if (!Number.isFinite(value)) return "-";
  return figure(value, decimals) + (["", "%", "°"].includes(unit) ? unit : ` ${unit}`);
}

/** Some utilities' ids are hashes, which would fill a list. */
const shortened = (id) => (/^\S{25,}$/.test(id) ? `${id.slice(0, 10)}…${id.slice(-4)}` : id);

/** Whether something holds, as a sign that needs no colour. */
function verdictMark(ok) {
  const label = ok ? say("Holds") : say("Broken");
  return el("span", { class: ok ? "mark ok" : "mark bad", role: "img", "aria-label": label });
}

/** A row whose first cell is its heading. */
const tableRow = ([heading, ...cells], attributes = {}) =>
  el(
    "tr",
    attributes,
    el("th", { scope: "row" }, heading),
    cells.map((cell) => el("td", {}, cell)),
  );

function headedTable(title, columns, body, attributes = {}) {
  const heads = [el("h2", {}, title), ...columns].map((name) => el("th", { scope: "col" }, name));
  return el("table", { class: "figures", ...attributes }, el("thead", {}, el("tr", {}, heads)), body);
}

/** An entry of a list, which is a button if it leads somewhere. */
function entry(kind, name, aside, text, go) {
  const head =
    (name || aside) && el("div", {}, el("b", {}, name), aside && el("small", { class: "count" }, aside));
  const content = [head, el("span", {}, text)];
  const attributes = { class: `entry ${kind}` };
  return go
    ? el("button", { ...attributes, type: "button", click: go }, content)
    : el("div", attributes, content);
}

/** A part of a page that is folded away, and is only made when it is first opened. */
function folding(summary, build, attributes = {}) {
  const fill = () => {
    if (group.open && group.children.length === 1) fillElement(group, {}, [build()]);
  };
  const group = el("details", { class: "group", toggle: fill, ...attributes }, el("summary", {}, summary));
  fill();
  return group;
}

/** For the few Leaflet options that take nothing but HTML. */
const asHtml = (text) => el("span", {}, text).innerHTML;

/** Fills `list` a page at a time, and returns the button that adds the next. */
function paged(list, items, makeItem, pageSize = 50) {
  let shown = 0;
  const more = el("button", { type: "button", class: "link more", click: showPage });
  function showPage() {
    list.append(...items.slice(shown, shown + pageSize).map(makeItem));
    shown += pageSize;
    more.textContent = say("Show more ({count:,} left)", { count: items.length - shown });
    more.hidden = shown >= items.length;
  }
  showPage();
  return more;
}

function pagedList(items, makeItem, pageSize, attributes = {}) {
  const list = el("ul", attributes);
  return [list, paged(list, items, (item) => el("li", {}, makeItem(item)), pageSize)];
}

/** An element that `build` fills with what `inflating` gives. */
function filledLater(inflating, build) {
  const holder = el("div");
  const tooOld = () => quiet(say("This browser is too old to show this part."));
  inflating.then(build, tooOld).then((content) => fillElement(holder, {}, [content]));
  return holder;
}

/** Says something above the map, or nothing. */
function tell(...content) {
  byId("notice").replaceChildren(...content.filter(Boolean));
  byId("notice").hidden = !content[0];
}

/** A Leaflet control that holds `content` and keeps clicks and scrolling from the map. */
function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content).disableScrollPropagation(content);
  return Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
}
