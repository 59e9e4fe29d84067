/** The tables of `analyze` and its report, for the selection. */

import { el, refill, setText } from "../shell/dom.js";
import { counted, figure } from "../shell/format.js";
import { ask, attempt, download, messageOf, request } from "../shell/requests.js";
import { control } from "./controls.js";
import { valuesOf } from "./state.js";

export class Tables {
  /** @param {string[]} names */
  constructor(names) {
    this.choice = control("tables", "table", { enum: names, default: "aois" }, "inline");
    /** @type {import("./panel.js").Context | null} */
    this.context = null;
    this.drawn = { question: "", version: "" };
    this.body = el("div", { class: "body", tabindex: 0, role: "group", "aria-label": "Rows" });
    this.count = el("p");
    this.element = el(
      "section",
      { class: "card panel", id: "view-tables", "aria-label": "Tables" },
      el(
        "header",
        { class: "small" },
        el("h2", { class: "push" }, "Tables"),
        this.choice.element,
        this.saver("Download CSV", "table", () => `${this.question().name}.csv`),
        this.saver("Download the report", "report", () => "report.html"),
      ),
      this.body,
      el("footer", { class: "muted small" }, this.count),
    );
  }

  /**
   * @param {string} label
   * @param {string} route
   * @param {() => string} name
   */
  saver(label, route, name) {
    const save = async () => {
      const file = await request(`/api/study/${route}`, { ...this.question(), format: "csv" });
      download(await file.blob(), name());
    };
    const onclick = async () => {
      if (button.ariaBusy === "true") return;
      button.ariaBusy = "true";
      await attempt(save);
      button.ariaBusy = "false";
    };
    const button = el("button", { onclick }, label);
    return button;
  }

  /** @param {import("./panel.js").Context} context */
  offer(context) {
    this.context = context;
    this.choice.show({});
    this.element.ariaBusy = String(this.isOutdated());
  }

  question() {
    // A table is for keeping, so it has all of a running trial.
    const selection = { ...this.context?.selection, last: null };
    return { name: valuesOf("tables").table ?? "aois", selection };
  }

  isOutdated() {
    return JSON.stringify(this.question()) !== this.drawn.question;
  }

  isBehind() {
    return this.context?.follow && this.context.version !== this.drawn.version;
  }

  async update() {
    const question = this.question();
    const version = this.context?.version ?? "";
    try {
      const { columns, rows, count } = await ask("/api/study/table", question);
      refill(this.body, [columns, rows], () => [table(columns, rows)]);
      const part = count > rows.length ? `The first ${rows.length} of ` : "";
      setText(this.count, `${part}${counted(count, "row")}, of every scene.`);
    } catch (error) {
      const message = messageOf(error);
      refill(this.body, message, () => [el("p", { class: "empty bad" }, message)]);
    }
    this.drawn = { question: JSON.stringify(question), version };
    this.element.ariaBusy = String(this.isOutdated());
  }
}

/**
 * @param {{name: string, number: boolean}[]} columns
 * @param {unknown[][]} rows
 */
function table(columns, rows) {
  const looks = columns.map(({ number }) => ({ class: number && "number" }));
  const digits = columns.map((_, at) => (rows.some((row) => Number(row[at]) % 1) ? 3 : 0));
  /** @type {(value: unknown, at: number) => HTMLElement} */
  const cell = (value, at) =>
    el("td", looks[at], typeof value === "number" ? figure(value, digits[at]) : `${value ?? ""}`);
  return el(
    "table",
    {},
    el("thead", {}, el("tr", {}, ...columns.map(({ name }, at) => el("th", looks[at], name)))),
    el("tbody", {}, ...rows.map((row) => el("tr", {}, ...row.map(cell)))),
  );
}
