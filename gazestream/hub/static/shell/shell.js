/** The bar above every page: navigation, the station, its state, and whatever is wrong. */

import { Connection } from "./connection.js";
import { el, refill, setText, svg } from "./dom.js";
import { clock } from "./format.js";
import { switchTheme } from "./theme.js";

/** @typedef {import("./station.js").Station} Station */

const PAGES = ["Live", "Lens", "Display", "Scenes", "Calibrate", "Study", "Recordings"];
const STATES = {
  starting: ["Starting", "warn"],
  waiting: ["No gaze", "warn"],
  streaming: ["Streaming", "good"],
  silent: ["Not answering", "bad"],
  offline: ["Offline", "bad"],
};

/**
 * A station's state in a word, and its tone.
 * @param {Station} station
 */
export function stateOf(station) {
  const replay = station.online && station.status.source?.replay;
  if (replay) return replay.paused ? ["Paused", ""] : ["Replaying", "good"];
  return STATES[station.state] ?? STATES.offline;
}

/**
 * Put the bar on this page, and connect.
 * @param {ConstructorParameters<typeof Connection>[0] & {room?: boolean}} [options] With `room`,
 *   the page is about all stations while there are several and none is named.
 */
export function mountShell(options) {
  const hub = new Connection(options);
  const links = PAGES.map((name) => {
    const href = `/${name.toLowerCase()}`;
    return el("a", { href, "aria-current": href === location.pathname && "page" }, name);
  });
  const picker = el("select", { "aria-label": "Station", onchange: () => show(hub, picker.value) });
  const state = el("span", { class: "state", id: "connection", role: "status" });
  const sign = el("span", { class: "recording-sign", id: "recording-sign", hidden: true });
  const banners = el("div", { class: "banners", id: "banners", role: "alert" });
  const home = el("a", { class: "brand", href: "/" }, "gazestream");
  const bar = el("div", { class: "bar" }, home, el("nav", { "aria-label": "Pages" }, ...links));
  bar.append(sign, picker, state, themeButton());
  document.body.prepend(el("header", { class: "shell" }, bar, banners));

  function update() {
    const all = options?.room && showsRoom(hub);
    const station = all ? null : hub.station;
    const names = [...hub.stations.keys()].sort(byName);
    const first = options?.room && room(hub).length > 1 ? "All stations" : "";
    refill(picker, [names, first, station?.name], () => [
      (first || !station) && el("option", { value: "" }, first || "Choose a station"),
      ...names.map((name) => el("option", { value: name, selected: name === station?.name }, name)),
    ]);
    picker.hidden = !names.length;
    const [word, tone] = summary(hub, all ? room(hub) : null);
    setText(state, word);
    state.className = `state ${tone}`;
    const recording = (all ? room(hub) : [station]).filter((one) => one?.recording).length;
    const duration = clock(station?.status.recording?.duration ?? 0);
    setText(sign, `REC ${all ? `${recording} of ${room(hub).length}` : duration}`);
    sign.hidden = !recording || Boolean(hub.problem);
    document.body.classList.toggle("recording", !sign.hidden);
    const notes = troubles(hub, station);
    refill(banners, notes, () => notes.map(([text, tone]) => el("p", { class: tone }, text)));
    const query = new URLSearchParams(location.search).get("station");
    for (const link of links) link.search = query ? `station=${encodeURIComponent(query)}` : "";
  }
  hub.onChange(update);
  hub.onAny("status", update);
  update();
  return hub;
}

/**
 * Make this page, and those that it links to, about another station.
 * @param {Connection} hub
 * @param {string | null} name
 */
export function show(hub, name) {
  const url = new URL(location.href);
  if (name) url.searchParams.set("station", name);
  else url.searchParams.delete("station");
  history.replaceState(null, "", url);
  hub.choose(name);
}

/**
 * The stations by name, without the hub's own replay.
 * @param {Connection} hub
 */
export function room(hub) {
  const stations = [...hub.stations.values()].filter((station) => !station.isHubReplay);
  return stations.sort((a, b) => byName(a.name, b.name));
}

/** @param {Connection} hub */
export function showsRoom(hub) {
  return !hub.named && room(hub).length > 1;
}

/** Puts desk2 before desk10. */
export const byName = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * @param {Connection} hub
 * @param {Station[] | null} all
 */
function summary(hub, all) {
  if (hub.problem) return [hub.open ? "No broker" : "No hub", "bad"];
  if (!hub.open) return ["Connecting", ""];
  if (all) {
    const streaming = all.filter((station) => station.state === "streaming").length;
    return [`${streaming} of ${all.length} streaming`, streaming < all.length ? "warn" : "good"];
  }
  return hub.station ? stateOf(hub.station) : ["No station", ""];
}

/**
 * The alarms of every station, and what keeps the chosen one from streaming.
 * @param {Connection} hub
 * @param {Station | null} station
 */
function troubles(hub, station) {
  if (hub.problem) return [[`${hub.problem} This page recovers by itself.`, "bad"]];
  const notes = [];
  for (const { name, online, status } of hub.stations.values()) {
    const prefix = hub.stations.size > 1 ? `${name}: ` : "";
    const alarms = online && Array.isArray(status.alarms) ? status.alarms : [];
    for (const alarm of alarms) notes.push([prefix + alarm, "bad"]);
  }
  if (notes.length > 3) notes.splice(2, Infinity, [`And ${notes.length - 2} more alarms.`, "bad"]);
  const source = station?.status.source;
  if (station?.state === "offline") {
    notes.push([`The station "${station.name}" is offline. Start it with gazestream run.`, "bad"]);
  } else if (station?.state === "silent") {
    notes.push([`The station "${station.name}" has stopped answering. Check its computer.`, "bad"]);
  } else if (station?.state === "waiting" && !source?.replay) {
    notes.push([`No gaze is arriving. ${source?.waiting ?? ""}`, "warn"]);
  }
  if (station?.online && source?.notice) notes.push([source.notice, "note"]);
  return notes;
}

function themeButton() {
  const icon = svg(
    "svg",
    { viewBox: "0 0 16 16", width: 16, height: 16, "aria-hidden": "true" },
    svg("circle", {
      cx: 8,
      cy: 8,
      r: 6.25,
      fill: "none",
      stroke: "currentColor",
      "stroke-width": 1.5,
    }),
    svg("path", { d: "M8 2a6 6 0 0 1 0 12z", fill: "currentColor" }),
  );
  const label = "Switch between light and dark";
  return el(
    "button",
    { class: "quiet icon", "aria-label": label, title: label, onclick: switchTheme },
    icon,
  );
}
