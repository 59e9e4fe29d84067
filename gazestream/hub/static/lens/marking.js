/** Shows a question's key regions on the chart, and lets new ones be marked. */

import { byId, el } from "../shell/dom.js";
import { freeName } from "../shell/format.js";
import { ARROWS } from "../shell/outline.js";
import { boxOf, regionOf } from "./questions.js";

/** @import {Box, Point} from "../screen/monitor.js" */
/** @import {Question, Region} from "./questions.js" */
/** @import {View} from "./view.js" */

const SMALLEST = 8;

/**
 * The point that an arrow key leads to, or null for any other key.
 * @param {Point} point
 * @param {KeyboardEvent} event
 */
export function nudged(point, event) {
  const [arrow, step] = [ARROWS[event.key], event.shiftKey ? 2 : 20];
  return arrow ? { x: point.x + arrow[0] * step, y: point.y + arrow[1] * step } : null;
}

export class Marking {
  #layer = byId("marking");
  #draft = el("div", { class: "region draft" });
  #view;
  #changed;
  /** @type {Question | null} */
  #question = null;
  /** @type {Point | null} The corner that has been set. */
  #anchor = null;
  #cursor = { x: 300, y: 300 };

  /**
   * @param {View} view
   * @param {() => void} changed
   */
  constructor(view, changed) {
    this.#view = view;
    this.#changed = changed;
    const layer = this.#layer;
    layer.onpointerdown = (event) => {
      if (event.target !== layer || event.button) return;
      layer.setPointerCapture(event.pointerId);
      this.#anchor = { x: event.offsetX, y: event.offsetY };
      this.#moveTo(this.#anchor);
    };
    layer.onpointermove = (e) => this.#anchor && this.#moveTo({ x: e.offsetX, y: e.offsetY });
    layer.onpointerup = () => this.#finish();
    layer.onkeydown = (event) => event.target === layer && this.#press(event);
    view.onChart(() => this.show(this.#question));
  }

  /** @param {Question | null} question The one whose chart is drawn. */
  show(question) {
    const { chart } = this.#view;
    this.#question = question;
    this.#layer.hidden = !question || !chart;
    if (!question || !chart) return;
    const regions = question.regions.map((region) => {
      const label = `Remove ${region.name}`;
      const onclick = () => this.#set(question.regions.filter((other) => other !== region));
      const remove = el(
        "button",
        { class: "quiet", "aria-label": label, title: label, onclick },
        "×",
      );
      const tag = el("span", {}, region.name, remove);
      return placed(el("div", { class: "region" }, tag), boxOf(region, chart));
    });
    this.#layer.replaceChildren(...regions, this.#draft);
    this.#moveTo(this.#cursor);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const moved = nudged(this.#cursor, event);
    if (moved) this.#cursor = moved;
    else if (event.key !== "Enter") return;
    else if (this.#anchor) this.#finish();
    else this.#anchor = this.#cursor;
    event.preventDefault();
    this.#moveTo(this.#cursor);
  }

  /** @param {Point} point */
  #moveTo({ x, y }) {
    const { clientWidth, clientHeight } = this.#layer;
    this.#cursor = {
      x: Math.min(Math.max(x, 0), clientWidth),
      y: Math.min(Math.max(y, 0), clientHeight),
    };
    this.#draft.classList.toggle("begun", Boolean(this.#anchor));
    placed(this.#draft, this.#marked());
  }

  #marked() {
    const [a, b] = [this.#anchor ?? this.#cursor, this.#cursor];
    const [width, height] = [Math.abs(a.x - b.x), Math.abs(a.y - b.y)];
    return { x: Math.min(a.x, b.x), y: Math.min(a.y, b.y), width, height };
  }

  #finish() {
    const [box, regions, chart] = [this.#marked(), this.#question?.regions, this.#view.chart];
    this.#anchor = null;
    this.#moveTo(this.#cursor);
    if (!regions || !chart || Math.min(box.width, box.height) < SMALLEST) return;
    if (box.x > chart.px[chart.px.length - 1] || box.x + box.width < chart.px[0]) return;
    const taken = regions.map(({ name }) => name);
    this.#set([...regions, regionOf(freeName("region ", taken), box, chart)]);
  }

  /** @param {Region[]} regions */
  #set(regions) {
    if (this.#question) this.#question.regions = regions;
    this.#changed();
    this.#layer.focus();
  }
}

/** @type {(element: HTMLElement, box: Box) => HTMLElement} */
function placed(element, { x, y, width, height }) {
  element.style.cssText = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px`;
  return element;
}
