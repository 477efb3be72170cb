// The tabs: beside the map on a desktop, and a sheet that folds away under it on a phone.

class Panel {
  constructor() {
    this.tabs = new Map();
    byId("tabs").addEventListener("keydown", (event) => this.moveByKey(event));
  }

  /** Adds a tab, whose page `build` makes when it is first shown. */
  add(name, label, build) {
    const click = () => (this.current === name && this.isOpen ? this.setOpen(false) : this.show(name));
    const button = el(
      "button",
      { type: "button", role: "tab", id: `tab-${name}`, "aria-controls": `page-${name}`, click },
      label,
    );
    const page = el("section", {
      role: "tabpanel",
      id: `page-${name}`,
      "aria-labelledby": button.id,
      tabindex: 0,
    });
    this.tabs.set(name, { button, page, build });
    byId("tabs").append(button);
    byId("pages").append(page);
  }

  get isOpen() {
    return document.body.classList.contains("sheet-open");
  }

  setOpen(open) {
    document.body.classList.toggle("sheet-open", open);
  }

  show(name, open = true) {
    this.current = name;
    if (name !== "selected") this.lastChosen = name;
    for (const [key, { button, page, build }] of this.tabs) {
      button.setAttribute("aria-selected", key === name);
      button.tabIndex = key === name ? 0 : -1;
      page.hidden = key !== name;
      if (key === name && !page.firstChild) page.append(build());
    }
    this.setOpen(open);
  }

  /** Fills the tab of the selection, or hides it when `content` is null. */
  setSelected(content) {
    const { button, page } = this.tabs.get("selected");
    if (content && !page.firstChild) this.wasOpen = this.isOpen;
    button.hidden = !content;
    page.replaceChildren(...(content ? [content] : []));
    page.scrollTop = 0;
    if (!content && this.current === "selected") this.show(this.lastChosen, this.wasOpen);
  }

  /** Takes back the focus when the control that had it has just been hidden or replaced. */
  keepFocus(previous) {
    if (previous?.closest("#pages") && !previous.offsetParent) this.tabs.get(this.current).button.focus();
  }

  moveByKey(event) {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    const names = [...this.tabs.keys()].filter((name) => !this.tabs.get(name).button.hidden);
    this.show(names.at((names.indexOf(this.current) + step) % names.length));
    this.tabs.get(this.current).button.focus();
  }
}

function makePanel(viewer) {
  const { layers } = viewer;
  const panel = new Panel();
  const findings = findingLayers(layers).reduce((sum, { size }) => sum + size, 0);
  const count = findings > 0 && el("span", { class: "count" }, findings > 999 ? "999+" : findings);
  panel.add("summary", "Summary", () => summaryPage(viewer));
  if (layers.transformers.size) panel.add("circuits", "Circuits", () => circuitsPage(viewer));
  panel.add("findings", ["Findings", count], () => findingsPage(viewer));
  panel.add("layers", "Layers", () => layersPage(viewer));
  panel.add("selected", "Selected", () => "");
  panel.setSelected(null);
  panel.show("summary", false);
  return panel;
}
