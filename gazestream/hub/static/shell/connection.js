/** The WebSocket to the hub. It mends itself, and then has the exact state again. */

import { NO_HUB } from "./requests.js";
import { Station } from "./station.js";

/** @typedef {import("./station.js").Payload} Payload */
/** @typedef {(payload: Payload, station: Station, topic: string) => void} Listener */

const SILENT_TICKS = 8; // seconds; the hub speaks in every one

/** @param {Station} station */
const runs = (station) => station.state !== "offline" && !station.isHubReplay;

export class Connection {
  /** @type {Map<string, Station>} Every station on the broker. `status` is always known. */
  stations = new Map();
  /** @type {Station | null} The one that this page is about. */
  station = null;
  /** Whether the hub has told what it knows. */
  open = false;
  /** @type {string | null} Why the hub or its broker is out of reach, and the cure. */
  problem = null;
  broker = "";
  /** @type {string | null} The station that was asked for, whether it is there or not. */
  named;

  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Map<string, Listener[]>} */
  #listeners = new Map();
  /** @type {(() => void)[]} */
  #watchers = [];
  /** @type {Map<number, (reply: Payload) => void>} */
  #waiting = new Map();
  #lastId = 0;
  #silence = 0;
  #pause = 100;
  #summary = "";
  #topics;
  #topicsOfAll;

  /**
   * @param {object} [options]
   * @param {string[]} [options.topics] To follow on the chosen station.
   * @param {string[]} [options.topicsOfAll] To follow on every station.
   * @param {string | null} [options.station] Left out: `?station=`, or else the first that runs.
   */
  constructor({ topics = [], topicsOfAll = [], station } = {}) {
    this.#topics = topics;
    this.#topicsOfAll = topicsOfAll;
    this.named = station ?? new URLSearchParams(location.search).get("station");
    this.#connect();
    // Counted, not timed: a tab that was frozen must first get to read what has arrived.
    setInterval(() => ++this.#silence > SILENT_TICKS && this.#lost(""), 1000);
  }

  /**
   * Hear a topic of the chosen station. What is retained comes first, and again after an outage.
   * @param {string} topic
   * @param {Listener} listener
   */
  on(topic, listener) {
    this.onAny(topic, (payload, station, heard) => {
      if (station === this.station) listener(payload, station, heard);
    });
  }

  /**
   * Hear a topic of any station.
   * @param {string} topic
   * @param {Listener} listener
   */
  onAny(topic, listener) {
    this.#listeners.set(topic, [...(this.#listeners.get(topic) ?? []), listener]);
  }

  /**
   * Hear when `open`, `problem`, `station`, the list of stations or one's `state` changes.
   * @param {() => void} watcher
   */
  onChange(watcher) {
    this.#watchers.push(watcher);
  }

  /** @param {string | null} name Null leaves the choice to the connection. */
  choose(name) {
    this.named = name;
    this.#settle();
  }

  /**
   * @param {string[]} topics
   * @param {string[]} [topicsOfAll]
   */
  follow(topics, topicsOfAll = []) {
    this.#topics = topics;
    this.#topicsOfAll = topicsOfAll;
    this.#watch();
  }

  /**
   * Send a command. The result is the station's reply, and a refusal is thrown as an Error.
   * @param {string} command
   * @param {Payload} [args]
   * @param {{station?: string, patience?: number}} [options] Patience is in seconds.
   * @returns {Promise<Payload>}
   */
  send(command, args = {}, { station = this.station?.name, patience } = {}) {
    return new Promise((resolve, reject) => {
      if (!this.open) throw new Error(NO_HUB);
      if (!station) throw new Error("There is no station to send this to. Start one first.");
      const id = ++this.#lastId;
      this.#waiting.set(id, (reply) => (reply.ok ? resolve(reply) : reject(Error(reply.error))));
      this.#post({ id, station, patience, send: { ...args, command } });
    });
  }

  /**
   * Feed the chosen station's `pointer` source, in screen pixels. Null means off the screen.
   * @param {number | null} x
   * @param {number | null} y
   */
  point(x, y) {
    if (this.station) this.#post({ station: this.station.name, pointer: [x, y] });
  }

  #connect() {
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/socket`);
    this.#socket = socket;
    this.#silence = 0;
    socket.onopen = () => this.#watch();
    socket.onclose = (event) => socket === this.#socket && this.#lost(event.reason);
    socket.onmessage = (event) => {
      if (socket !== this.#socket) return;
      this.#silence = 0;
      socket.send("");
      for (const message of JSON.parse(event.data)) if (message) this.#take(message);
      this.#settle();
    };
  }

  /** @param {string} reason */
  #lost(reason) {
    if (!this.#socket) return;
    this.#socket.close();
    this.#socket = null;
    this.open = false;
    this.problem = reason || NO_HUB;
    for (const answer of this.#waiting.values()) answer({ ok: false, error: this.problem });
    this.#waiting.clear();
    this.#settle();
    setTimeout(() => this.#connect(), this.#pause);
    this.#pause = Math.min(2 * this.#pause, 1500);
  }

  /** @param {[string | null, string, Payload]} message */
  #take([name, topic, payload]) {
    if (name !== null) {
      const station = this.stations.get(name) ?? new Station(name);
      this.stations.set(name, station);
      try {
        station.take(topic, payload);
        for (const [wanted, listeners] of this.#listeners) {
          const below = wanted.endsWith("/#") && `${topic}/`.startsWith(wanted.slice(0, -1));
          if (wanted === topic || below)
            for (const hear of listeners) hear(payload, station, topic);
        }
      } catch (error) {
        reportError(error); // the rest of the list must still be read, or the state would be wrong
      }
    } else if (topic === "reply") {
      if (payload.id === null) reportError(new Error(payload.error));
      this.#waiting.get(payload.id)?.(payload);
      this.#waiting.delete(payload.id);
    } else {
      this.open = true;
      this.#pause = 100;
      this.problem = payload.problem;
      this.broker = payload.broker;
      const known = new Set(payload.stations);
      for (const name of this.stations.keys()) if (!known.has(name)) this.stations.delete(name);
    }
  }

  #settle() {
    const all = [...this.stations.values()];
    const current = all.find((station) => station === this.station);
    const chosen = this.named
      ? this.stations.get(this.named)
      : // A display stays with its station through a restart, rather than show someone else's gaze.
        (current ?? all.find(runs));
    if ((chosen ?? null) !== this.station) {
      this.station = chosen ?? null;
      this.#watch();
    }
    const states = all.map((station) => [station.name, station.state]);
    const summary = JSON.stringify([
      this.open,
      this.problem,
      this.named,
      this.station?.name,
      states,
    ]);
    if (summary === this.#summary) return;
    this.#summary = summary;
    for (const watcher of this.#watchers) watcher();
  }

  #watch() {
    const name = this.station?.name;
    const own = name ? this.#topics.filter((topic) => !this.#topicsOfAll.includes(topic)) : [];
    const watch = [...own.map((t) => [name, t]), ...this.#topicsOfAll.map((t) => [null, t])];
    this.#post({ watch });
  }

  /** @param {Payload} request */
  #post(request) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(request));
  }
}
