// The tabs: beside the map on a desktop, and a sheet that folds away under it on a phone.

class Panel {
  constructor() {
    this.tabs = new Map();
    byId("tabs").setAttribute("aria-label", say("Panels"));
    byId("tabs").addEventListener("keydown", (event) => this.moveByKey(event));
    const click = () => this.setTall(!document.body.classList.contains("sheet-tall"));
    byId("tabs").before(
      el("button", { type: "button", id: "taller", "aria-label": say("A taller panel"), click }),
    );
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

  setTall(tall) {
    byId("taller").setAttribute("aria-pressed", document.body.classList.toggle("sheet-tall", tall));
  }

  /** Builds a page again when it is next shown. */
  renew(name) {
    this.tabs.get(name).page.replaceChildren();
    if (this.current === name) this.show(name, this.isOpen);
  }

  show(name, open = true) {
    this.current = name;
    if (name !== "selected") this.lastChosen = name;
    for (const [key, { button, page, build }] of this.tabs) {
      button.setAttribute("aria-selected", key === name);
      button.tabIndex = key === name ? 0 : -1;
      page.hidden = key !== name;
      if (key === name && !page.firstChild) fillElement(page, {}, [build()]);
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
  const panel = new Panel();
  const tabs = PAGE.tabs(viewer).filter(Boolean);
  for (const [name, label, build] of tabs) panel.add(name, label, () => build(viewer));
  panel.add("layers", say("Layers"), () => layersPage(viewer));
  panel.add("selected", say("Selected"), () => "");
  panel.setSelected(null);
  panel.show(tabs[0][0], Boolean(PAGE.opensSheet));
  return panel;
}

/** The page of what is selected, with a way to put it away. */
function selectedPage(viewer, title, ...content) {
  const clear = plainButton(say("Clear"), () => viewer.select(null));
  return el("div", { id: "details" }, el("div", { class: "titled" }, el("h2", {}, title), clear), content);
}
