/** The Study page. One loop asks the hub for one thing at a time, so nothing piles up. */

import { byId, el, refill } from "../shell/dom.js";
import { ask, messageOf } from "../shell/requests.js";
import { mountShell } from "../shell/shell.js";
import { onTheme } from "../shell/theme.js";
import { control } from "./controls.js";
import { Filters, problemList } from "./filters.js";
import { TABS } from "./layout.js";
import { link, patternsShown } from "./links.js";
import { Panel } from "./panel.js";
import { choose, onChoice, valuesOf } from "./state.js";
import { Tables } from "./tables.js";
import { loadVega } from "./vega.js";

/** @typedef {import("./state.js").Overview} Overview */

const MOST_SIDE_BY_SIDE = 18; // the matrices of more people need the whole width
const SHORTEST_REST_MS = 1000;
const REST_FOR_WORK = 2; // following live gaze takes at most a third of the time

class Page {
  /** @param {any} offered The hub's views and tables. */
  constructor({ views, tables, last }) {
    /** @type {Overview | null} */
    this.overview = null;
    this.filters = new Filters(last);
    this.follow = byId("follow", HTMLInputElement);
    /** @type {Record<string, Panel>} */
    this.panels = {};
    this.tabs = Object.entries(TABS).map(([name, { title, shared, owner, places }]) => {
      const panels = places.map((place) => new Panel(name, place, views[place.view]));
      for (const panel of panels) this.panels[panel.place.view] = panel;
      const parts = panels.length ? panels : [new Tables(tables)];
      const options = Object.assign({}, ...panels.map(({ view }) => view.options));
      const controls = shared.map((key) => control(owner, key, options[key], "inline"));
      const button = el("button", { onclick: () => location.replace(`#${name}`) }, title);
      const grid = el("div", { class: `grid ${name}` }, ...parts.map(({ element }) => element));
      return { name, parts, controls, button, grid };
    });
    byId("tabs").append(...this.tabs.map(({ button }) => button));
    link(this.panels);
  }

  get tab() {
    return this.tabs.find(({ name }) => `#${name}` === location.hash) ?? this.tabs[0];
  }

  /** Bring everything but the figures in line with the overview and the user's choices. */
  show() {
    const { overview, tab } = this;
    if (!overview) return;
    const isEmpty = overview.scene === null;
    byId("filters").hidden = byId("work").hidden = isEmpty;
    byId("nothing").hidden = !isEmpty;
    if (isEmpty) {
      const { unread, folder, problems } = overview;
      refill(byId("nothing"), [unread, problems], () => nothingYet(unread, folder, problems));
      return;
    }
    this.filters.show(overview);
    for (const { button } of this.tabs) button.ariaPressed = String(button === tab.button);
    refill(byId("shared"), tab.name, () => tab.controls.map(({ element }) => element));
    refill(byId("panels"), tab.name, () => [tab.grid]);
    const selection = valuesOf("selection");
    const people = overview.participants.map(({ name }) => name);
    const choices = {
      participant: people.filter((name) => !selection.without_participants?.includes(name)),
      aoi: overview.aois,
      node: overview.nodes,
      level: Array.from({ length: overview.depth - 1 }, (_, at) => `${at + 1}`),
      pattern: tab.name === "ngrams" ? patternsShown(this.panels) : [],
    };
    tab.grid.classList.toggle("crowded", choices.participant.length > MOST_SIDE_BY_SIDE);
    const { scene, version } = overview;
    for (const one of tab.controls) one.show(choices);
    for (const part of tab.parts) {
      part.offer({ scene, selection, choices, version, follow: this.follow.checked });
    }
  }

  /** What the user has asked for goes before new gaze. */
  async refresh() {
    const overview = await ask("/api/study/overview", { scene: valuesOf("page").scene });
    this.overview = overview;
    this.show();
    if (overview.scene === null) return;
    const done = new Set();
    for (;;) {
      const { parts } = this.tab;
      const next =
        parts.find((part) => part.isOutdated()) ??
        parts.find((part) => !woken && !done.has(part) && part.isBehind());
      if (!next) return;
      done.add(next);
      await next.update();
      this.show();
    }
  }
}

/**
 * @param {number} unread
 * @param {string} folder
 * @param {string[]} problems
 */
function nothingYet(unread, folder, problems) {
  if (unread) return [el("h2", {}, "Analyzing gaze…")];
  return [
    el("h2", {}, "No gaze to study yet"),
    el("p", {}, "People appear here as they look at a station."),
    el("p", {}, "So do the recordings in ", el("code", {}, folder)),
    el("p", {}, "To see this page with simulated people, run ", el("code", {}, "gazestream demo")),
    problems.length > 0 && problemList(problems),
  ];
}

let woken = false;
let endRest = () => {};
/** @type {Page | null} */
let page = null;

function wake() {
  page?.show();
  woken = true;
  endRest();
}

mountShell({ topics: [] });
loadVega().catch(() => {}); // a figure asks again, and says what is wrong
onChoice(wake);
onTheme(wake);
byId("follow").addEventListener("change", wake);
addEventListener("hashchange", wake);
document.addEventListener("visibilitychange", wake);
new ResizeObserver(() => endRest()).observe(byId("panels"));

for (;;) {
  const began = performance.now();
  woken = false;
  try {
    page ??= new Page(await ask("/api/study/views", {}));
    if (!document.hidden) await page.refresh();
    // The scene stays when another is recorded later.
    const scene = page.overview?.scene;
    if (scene && !valuesOf("page").scene && !page.overview?.unread) choose("page", { scene });
  } catch (error) {
    const message = messageOf(error);
    if (!page?.overview) refill(byId("nothing"), message, () => [el("p", {}, message)]);
  }
  if (woken) continue;
  const rest = Math.max(SHORTEST_REST_MS, REST_FOR_WORK * (performance.now() - began));
  await new Promise((resolve) => {
    endRest = () => resolve(undefined);
    setTimeout(endRest, Math.min(rest, page?.overview?.origins.running ? 30_000 : 2000));
  });
}
