/** The Recordings page: a list, and a player. */

import { Scarf } from "../live/scarf.js";
import { mountStage } from "../live/stage.js";
import { mountTransport } from "../live/transport.js";
import { Connection } from "../shell/connection.js";
import { byId, el, refill, setText, svg } from "../shell/dom.js";
import { clock, counted, figure } from "../shell/format.js";
import { ask, attempt } from "../shell/requests.js";
import { mountShell } from "../shell/shell.js";

/** @typedef {import("../shell/station.js").Payload} Payload */

const MOST_ROWS = 300;
const REFRESH_MS = 3000;

// The bar stays with the station that records, while the player follows the replay.
const hub = mountShell();
const replay = new Connection();
const search = byId("search", HTMLInputElement);
const scarf = new Scarf(byId("scarf"));
mountStage(byId("stage"), replay);
mountTransport(byId("transport"), replay);

/** @type {Payload | null} */
let listing = null;
/** @type {string | null} The recording whose replay is starting. */
let starting = null;
let lastAsked = 0;

async function refresh() {
  const asked = ++lastAsked;
  const answer = await ask("/api/recordings").catch(() => null); // the bar reports a lost hub
  if (asked !== lastAsked || !answer) return;
  listing = answer;
  const station = answer.playing?.station;
  if (station && station !== replay.named) {
    replay.choose(station);
    replay.follow(["scene", "scene/image", "trial", "lens", "gaze", "fixation", "aoi", "alpscarf"]);
  }
  show();
  if (!answer.complete) refresh();
}

/** @param {string} path */
async function play(path) {
  starting = path;
  show();
  await attempt(async () => {
    const { station } = await ask("/api/recordings/play", { path });
    await refresh();
    await hub.send("replay.resume", {}, { station });
  });
  starting = null;
  show();
}

function show() {
  if (!listing) return;
  /** @type {Payload[]} */
  const all = listing.recordings;
  const words = search.value.toLowerCase().split(" ");
  const found = all.filter(({ path, participant, scene }) =>
    words.every((word) => [path, participant, scene].join(" ").toLowerCase().includes(word)),
  );
  const rows = found.slice(0, MOST_ROWS);
  const total = counted(all.length, "file");
  setText(byId("count"), rows.length < all.length ? `${rows.length} of ${total}` : total);
  setText(byId("folder"), listing.folder);
  byId("none").hidden = all.length > 0;
  byId("table").hidden = search.hidden = !all.length;
  const playing = starting ?? listing.playing?.path;
  const body = byId("rows");
  // Row by row, so that a file that grows takes nobody's focus away.
  while (body.children.length > rows.length) body.lastElementChild?.remove();
  rows.forEach((row, i) => {
    const line = body.children[i] ?? body.appendChild(el("tr"));
    line.classList.toggle("playing", row.path === playing);
    refill(line, [row, isOpen(row)], () => cells(row));
  });

  const ready = !starting && playing && replay.station?.name === listing.playing.station;
  byId("player").hidden = !ready;
  byId("idle").hidden = Boolean(ready);
  setText(byId("idle-title"), starting ? "Starting the replay…" : "Choose a recording to replay");
  setText(byId("playing"), playing ?? "");
  byId("in-live", HTMLAnchorElement).search = `station=${encodeURIComponent(replay.named ?? "")}`;
}

/**
 * Whether a station is still writing it.
 * @param {Payload} row
 */
function isOpen({ path }) {
  const name = path.split("/").at(-1);
  const writers = [...hub.stations.values()].filter((station) => station.recording);
  return writers.some(({ status }) => String(status.recording.path).split(/[\\/]/).at(-1) === name);
}

/** @param {Payload} row */
function cells(row) {
  const { path, participant, scene, duration, bytes, modified, error } = row;
  const when = new Date(modified * 1000).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const problem = isOpen(row) ? null : (error ?? row.warnings?.join(" "));
  const size = bytes < 1e6 ? figure(bytes / 1e3, 0, " kB") : figure(bytes / 1e6, 1, " MB");
  const href = `/api/recordings/file?path=${encodeURIComponent(path)}`;
  const name = path.split("/").at(-1);
  const onclick = () => starting || play(path);
  return [
    el(
      "td",
      {},
      el("div", { class: "clipped name", title: path }, path.replace(/\.mcap$/i, "")),
      el(
        "div",
        { class: "muted small clipped" },
        isOpen(row) && el("b", { class: "bad" }, "Being recorded · "),
        [participant !== name.replace(/\.mcap$/i, "") && participant, when]
          .filter(Boolean)
          .join(" · "),
      ),
      problem && el("p", { class: `small ${error ? "bad" : "warn"}` }, problem),
    ),
    el("td", { class: "clipped" }, scene),
    el("td", { class: "number" }, duration === undefined ? "" : clock(duration)),
    el("td", { class: "number" }, size),
    el(
      "td",
      { class: "number" },
      el("button", { onclick, disabled: Boolean(error), "aria-label": `Replay ${path}` }, "Replay"),
      el(
        "a",
        {
          class: "button quiet",
          href,
          download: name,
          title: "Download",
          "aria-label": `Download ${path}`,
        },
        svg(
          "svg",
          { viewBox: "0 0 16 16" },
          svg("path", { d: "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10" }),
        ),
      ),
    ),
  ];
}

function showReplay() {
  const { station } = replay;
  if (!station) return;
  scarf.show(station);
  setText(byId("dwell-count"), counted(station.dwells.length, "dwell"));
  setText(byId("trial-now"), station.trial?.marked ? `trial ${station.trial.trial}` : "");
}

search.oninput = show;
byId("close").onclick = () => attempt(() => ask("/api/recordings/stop", {}).then(refresh));
for (const topic of ["alpscarf", "scene", "trial"]) replay.on(topic, showReplay);
replay.onChange(show);
hub.onChange(() => hub.open && refresh());
setInterval(() => hub.open && !document.hidden && refresh(), REFRESH_MS);
