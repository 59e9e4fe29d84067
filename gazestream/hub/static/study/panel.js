/** A card with one view, its controls and its downloads. */

import { el, setText } from "../shell/dom.js";
import { ask, attempt, download, messageOf, request } from "../shell/requests.js";
import { theme } from "../shell/theme.js";
import { control, usable } from "./controls.js";
import { Drawing } from "./drawing.js";
import { NOT_OFFERED, TABS } from "./layout.js";
import { reset, valuesOf } from "./state.js";

/**
 * @typedef {{title: string, reading: string, options: Record<string, any>}} View
 *
 * @typedef {object} Context What every panel is drawn from.
 * @property {string | null} scene
 * @property {object} selection
 * @property {import("./controls.js").Choices} choices
 * @property {string} version
 * @property {boolean} follow
 */

const NARROWEST = 400;
const WIDTH_STEP = 10; // so that a scroll bar that comes and goes draws nothing again

export class Panel {
  /**
   * @param {string} tab
   * @param {import("./layout.js").Place} place
   * @param {View} view
   */
  constructor(tab, place, view) {
    this.tab = tab;
    this.place = place;
    this.view = view;
    this.drawing = new Drawing();
    /** @type {Context | null} */
    this.context = null;
    this.drawn = { question: "", version: "", digest: "" };

    const own = Object.keys(view.options).filter(
      (name) => ![...NOT_OFFERED, ...TABS[tab].shared, ...place.first].includes(name),
    );
    const first = place.first.map((name) => this.control(name, "inline"));
    const rest = own.map((name) => this.control(name, "field"));
    this.controls = [...first, ...rest];
    const again = el("button", { class: "quiet", onclick: () => reset(place.view) }, "Reset");
    const more = el("div", { class: "more small" }, ...rest.map((one) => one.element), again);
    const reading = el("p", { class: "reading" }, view.reading);
    const saves = ["svg", "png", "pdf"].map((format) => {
      const label = `Download ${view.title} as ${format.toUpperCase()}`;
      const onclick = () => attempt(() => this.save(format));
      return el("button", { class: "quiet", "aria-label": label, onclick }, format.toUpperCase());
    });
    this.saves = el("span", { class: "saves", hidden: true }, ...saves);
    this.extras = el("div", { class: "extras row" });
    this.message = el("p", { class: "empty" }, "Drawing…");
    this.caption = el("span", { class: "caption" });
    this.hint = el("span", { hidden: true }, ` ${place.hint ?? ""}`);
    this.body = el("div", { class: "body" }, this.message, this.drawing.element);
    this.element = el(
      "section",
      { class: "card panel", id: `view-${place.view}`, "aria-label": view.title },
      el(
        "header",
        { class: "small" },
        el("h2", { class: "push" }, view.title),
        ...first.map((one) => one.element),
        own.length > 0 && opener(more, "Options", `Options of ${view.title}`),
        opener(reading, "?", `How to read ${view.title}`),
      ),
      reading,
      own.length > 0 && more,
      this.extras,
      this.body,
      el("footer", { class: "muted small" }, el("p", {}, this.caption, this.hint), this.saves),
    );
  }

  /**
   * @param {string} name
   * @param {"inline" | "field"} look
   */
  control(name, look) {
    const { options } = this.view;
    const standard = this.place.defaults?.[name] ?? options[name].default;
    return control(this.place.view, name, { ...options[name], default: standard }, look);
  }

  /** @param {Context} context */
  offer(context) {
    this.context = context;
    for (const one of this.controls) one.show(context.choices);
    this.element.ariaBusy = String(this.isOutdated());
  }

  /** The options that it is drawn with. */
  options() {
    const shared = valuesOf(TABS[this.tab].owner);
    const values = { ...this.place.defaults, ...shared, ...valuesOf(this.place.view) };
    return usable(values, this.view.options, this.context?.choices ?? {});
  }

  /** @param {object} more Options. */
  question(more) {
    const { scene, selection } = this.context ?? {};
    return { name: this.place.view, scene, selection, options: { ...this.options(), ...more } };
  }

  onScreen() {
    const room = Math.min(this.body.clientWidth - 12, (this.place.widest ?? 9) * innerHeight);
    const width = Math.max(NARROWEST, room - (room % WIDTH_STEP));
    return this.question({ width, theme: theme() });
  }

  /** The user has asked for something else than it shows. */
  isOutdated() {
    return JSON.stringify(this.onScreen()) !== this.drawn.question;
  }

  /** There is new gaze, and this is a good moment to show it. */
  isBehind() {
    const { top, bottom } = this.element.getBoundingClientRect();
    const { follow, version } = this.context ?? {};
    const inSight = top < innerHeight && bottom > 0;
    return follow && inSight && version !== this.drawn.version && !this.drawing.inUse;
  }

  async update() {
    const question = this.onScreen();
    const asked = JSON.stringify(question);
    const version = this.context?.version ?? "";
    const have = { shown: this.drawn.digest, held: Object.keys(this.drawing.datasets) };
    const same = asked === this.drawn.question;
    let answer;
    try {
      answer = await ask("/api/study/figure", { ...question, ...have });
      if (same && this.drawing.inUse) return;
      if (answer.spec) await this.drawing.show(answer.spec, answer.datasets, same);
    } catch (error) {
      answer = { error: messageOf(error) };
    }
    if (answer.spec) setText(this.caption, answer.caption);
    if (!answer.digest) {
      this.drawing.clear();
      setText(this.caption, "");
      setText(this.message, answer.empty ?? answer.error);
      this.message.classList.toggle("bad", !answer.empty);
    }
    this.message.hidden = Boolean(answer.digest);
    this.saves.hidden = this.hint.hidden = !answer.digest;
    this.drawn = { question: asked, version: answer.error ? "" : version, digest: answer.digest };
    this.element.ariaBusy = String(this.isOutdated());
  }

  /** @param {string} format */
  async save(format) {
    const file = await request("/api/study/figure", { ...this.question({}), format });
    download(await file.blob(), `${this.place.view}.${format}`);
  }
}

/**
 * A button that shows and hides `part`.
 * @param {HTMLElement} part
 * @param {string} text
 * @param {string} label
 */
function opener(part, text, label) {
  part.hidden = true;
  const onclick = () => {
    part.hidden = !part.hidden;
    button.ariaExpanded = String(!part.hidden);
  };
  const about = { "aria-label": label, title: label, "aria-expanded": "false" };
  const button = el("button", { class: "quiet", ...about, onclick }, text);
  return button;
}
