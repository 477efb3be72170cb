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
const isPhone = () => matchMedia("(max-width: 720px)").matches;
const formatNumber = (value, decimals = 0) => value.toLocaleString("en", { maximumFractionDigits: decimals });
const inWords = (code) => code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");

/** For the few Leaflet options that take nothing but HTML. */
const asHtml = (text) => el("span", {}, text).innerHTML;

/** Fills `list` a page at a time, and returns the button that adds the next. */
function paged(list, items, makeItem, pageSize = 50) {
  let shown = 0;
  const more = linkButton("", showPage);
  function showPage() {
    list.append(...items.slice(shown, shown + pageSize).map(makeItem));
    shown += pageSize;
    more.textContent = `Show more (${formatNumber(items.length - shown)} left)`;
    more.hidden = shown >= items.length;
  }
  showPage();
  return more;
}

/** A Leaflet control that holds `content` and keeps clicks and scrolling from the map. */
function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content).disableScrollPropagation(content);
  return Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
}
