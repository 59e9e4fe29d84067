/** What a page knows of one station. */

/** @typedef {Record<string, any>} Payload */
/**
 * @typedef {object} Aoi
 * @property {string} name
 * @property {string} [group]
 * @property {number[]} [rect]
 * @property {number[]} [ellipse]
 * @property {number[][]} [polygon]
 */
/**
 * @typedef {object} Scene
 * @property {string} name
 * @property {string} [image]
 * @property {number[]} [size]
 * @property {number[]} [placement]
 * @property {string[]} order
 * @property {Aoi[]} aoi
 * @property {Record<string, string>} colors Of each AOI and group. Read it with `colorOf`.
 */
/**
 * @typedef {object} Dwell
 * @property {number} index
 * @property {string} aoi
 * @property {number} start
 * @property {number} duration
 * @property {number} conformity
 * @property {number} revisit
 */
/** @typedef {{level: number, pattern: string[], count: number}} Count */

const RECENT_FIXATIONS = 12;
const NO_COLOR = "#aab1bc";

export class Station {
  /** @type {Payload} */
  status = {};
  /** @type {Scene | null} */
  scene = null;
  /** @type {string | null} Where the hub serves the scene's image. */
  imageUrl = null;
  /** @type {Payload | null} The running trial, or else the last one. */
  trial = null;
  /** @type {Payload} */
  quality = {};
  /** @type {Payload | null} */
  lens = null;
  /** @type {string | null} The AOI in view. */
  aoi = null;
  /** @type {Payload[]} The last few that ended, oldest first. */
  fixations = [];
  /** @type {Dwell[]} By index. It has holes while the hub mends a gap. */
  dwells = [];
  /** @type {Map<string, Count>} */
  counts = new Map();
  /** @type {Map<string, string>} */
  #epochs = new Map();

  /** @param {string} name */
  constructor(name) {
    this.name = name;
  }

  /** @returns {"starting" | "waiting" | "streaming" | "silent" | "offline"} */
  get state() {
    return this.status.state ?? "offline";
  }

  /** Whether it can take commands. */
  get online() {
    return this.state === "waiting" || this.state === "streaming";
  }

  /** Whether the hub started it, to replay a recording. */
  get isHubReplay() {
    return this.name.startsWith("replay: ");
  }

  get recording() {
    return this.online && Boolean(this.status.recording?.active);
  }

  /**
   * @param {string} topic
   * @param {Payload} payload
   */
  take(topic, payload) {
    if (topic === "lens") this.lens = payload;
    else if (topic === "status") this.status = payload;
    else if (topic === "quality") this.quality = payload;
    else if (topic === "scene") this.scene = /** @type {Scene} */ (payload);
    else if (topic === "scene/image") this.imageUrl = payload.url;
    else if (topic === "aoi") this.aoi = payload.phase === "enter" ? payload.aoi : null;
    else if (topic === "fixation/recent") this.fixations = payload.fixations;
    else if (topic === "fixation" && payload.phase === "end") {
      this.fixations = [...this.fixations.slice(1 - RECENT_FIXATIONS), payload];
    } else if (topic === "trial") this.trial = payload.trial === null ? null : payload;
    else if (topic === "alpscarf") {
      if (this.#startsAfresh(topic, payload)) {
        this.dwells = [];
        // Another trial or scene, or another moment of a replay.
        if (!payload.whole) [this.fixations, this.aoi] = [[], null];
      }
      for (const dwell of payload.dwells) this.dwells[dwell.index] = dwell;
    } else if (topic === "ngram") {
      if (this.#startsAfresh(topic, payload)) this.counts = new Map();
      for (const row of payload.counts) {
        this.counts.set(JSON.stringify([row.level, row.pattern]), row);
      }
    }
  }

  /**
   * @param {string} topic
   * @param {Payload} payload
   */
  #startsAfresh(topic, payload) {
    const before = this.#epochs.get(topic);
    this.#epochs.set(topic, payload.epoch);
    return payload.whole || before !== payload.epoch;
  }
}

/**
 * The colour of an AOI or a group, the same as in every figure.
 * @param {{colors: Record<string, string>} | null} scene
 * @param {string | null} name
 */
export function colorOf(scene, name) {
  return (scene && name && Object.hasOwn(scene.colors, name) && scene.colors[name]) || NO_COLOR;
}
