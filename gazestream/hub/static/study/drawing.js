/** One figure that is drawn again and again, with no flicker and without losing its zoom. */

import { el } from "../shell/dom.js";
import { theme } from "../shell/theme.js";
import { loadVega } from "./vega.js";

/** @typedef {Record<string, any> | undefined} Datum */

const LARGEST_FOR_SVG = 600_000; // characters of data; a canvas draws more than that faster
const SMALLEST_SCALE = 0.8; // a figure that needs more room than that scrolls
const LINGER_MS = 4000;

export class Drawing {
  constructor() {
    this.element = el("div", { class: "drawing" });
    /** @type {Record<string, string>} By name. The hub sends each only once. */
    this.datasets = {};
    /** @type {(datum: Datum) => void} */
    this.onClick = () => {};
    /** @type {(datum: Datum) => void} */
    this.onHover = () => {};
    /** @type {any} What vega-embed gave. */
    this.embedded = null;
    /** @type {Map<string, unknown>} */
    this.signals = new Map();
    this.touched = -Infinity;
    this.element.addEventListener("pointermove", () => {
      this.touched = performance.now();
    });
    this.element.addEventListener("pointerleave", () => {
      this.touched = -Infinity;
      this.onHover(undefined);
    });
  }

  /** Someone is pointing at it, and a new figure would take away their tooltip or their aim. */
  get inUse() {
    return performance.now() - this.touched < LINGER_MS;
  }

  /**
   * @param {object} spec
   * @param {Record<string, string | null>} datasets Null for those that it has.
   * @param {boolean} keepZoom
   */
  async show(spec, datasets, keepZoom) {
    const entries = Object.entries(datasets).map(([key, rows]) => [
      key,
      rows ?? this.datasets[key],
    ]);
    this.datasets = Object.fromEntries(entries);
    const tables = Object.values(this.datasets).filter((rows) => !rows.includes('"data:image/'));
    const large = tables.reduce((sum, rows) => sum + rows.length, 0) > LARGEST_FOR_SVG;
    const options = { actions: false, renderer: large ? "canvas" : "svg" };
    const holder = el("div");
    const vegaEmbed = await loadVega();
    const whole = { ...spec, datasets: this.datasets };
    const fresh = await vegaEmbed(holder, whole, { ...options, tooltip: { theme: theme() } });
    const { view } = fresh;
    if (keepZoom) for (const [name, value] of this.zoom()) view.signal(name, value);
    for (const [name, value] of this.signals) view.signal(name, value);
    await view.runAsync();
    /** @param {any} item */
    const datumOf = (item) => [item?.datum].flat()[0];
    view.addEventListener("click", (/** @type {Event} */ _, /** @type {any} */ item) =>
      this.onClick(datumOf(item)),
    );
    view.addEventListener("pointermove", (/** @type {Event} */ _, /** @type {any} */ item) =>
      this.onHover(datumOf(item)),
    );
    const picture = holder.querySelector("svg");
    if (picture) picture.style.minWidth = `${picture.width.baseVal.value * SMALLEST_SCALE}px`;
    // A browser decodes a picture only once it is in the page, so the old figure covers that.
    holder.className += " arriving";
    this.element.prepend(holder);
    await Promise.allSettled([...holder.querySelectorAll("image")].map(decoded));
    this.clear(holder);
    holder.classList.remove("arriving");
    this.embedded = fresh;
  }

  /** @param {Element} [kept] */
  clear(kept) {
    this.embedded?.finalize();
    this.embedded = null;
    if (this.element.matches(":hover")) {
      document.getElementById("vg-tooltip-element")?.classList.remove("visible");
    }
    for (const child of [...this.element.children]) if (child !== kept) child.remove();
  }

  /**
   * Set one of the figure's parameters, now and in each later drawing.
   * @param {string} name
   * @param {unknown} value
   */
  signal(name, value) {
    if (JSON.stringify(this.signals.get(name)) === JSON.stringify(value)) return;
    this.signals.set(name, value);
    this.embedded?.view.signal(name, value).runAsync();
  }

  /** @returns {[string, unknown][]} */
  zoom() {
    const signals = (/** @type {string} */ name) => /^zoom_(left|x|y)$/.test(name);
    const state = this.embedded?.view.getState({ signals, recurse: false });
    return Object.entries(state?.signals ?? {}).filter(([, range]) => range);
  }
}

/** @param {SVGImageElement} image */
function decoded(image) {
  return /** @type {any} */ (image).decode?.();
}
