/** The list of questions, in which they are written and chosen for marking. */

import { byId, el, refill, setText } from "../shell/dom.js";
import { counted, freeName } from "../shell/format.js";
import { download } from "../shell/requests.js";
import { Marking } from "./marking.js";
import { asCsv, settingsFor } from "./questions.js";
import { sampleQuestions } from "./samples.js";
import { change, onSettings, settings } from "./settings.js";

/** @import {Library} from "./library.js" */
/** @import {Question} from "./questions.js" */
/** @import {View} from "./view.js" */

export class QuestionPanel {
  #library;
  #marking;
  /** @type {Question | null} */
  #chosen = null;
  #chart = "";

  /**
   * @param {Library} library
   * @param {View} view
   */
  constructor(library, view) {
    this.#library = library;
    this.#marking = new Marking(view, () => library.setQuestions(library.questions));
    const text = byId("new-question", HTMLInputElement);
    byId("add-question").onsubmit = (event) => {
      event.preventDefault();
      this.#add(text.value.trim());
      text.value = "";
    };
    byId("sample-questions").onclick = () => {
      library.setQuestions(sampleQuestions());
      this.choose(library.questions[0]);
    };
    byId("open-questions").onclick = () => byId("files").click();
    byId("save-questions").onclick = () =>
      download(new Blob([asCsv(library.questions)], { type: "text/csv" }), "questions.csv");
    library.onChange(() => this.#update());
    onSettings(() => this.#chosen && this.#chart !== shownChart() && this.choose(null));
    this.#update();
  }

  /** @param {Question | null} question */
  choose(question) {
    this.#chosen = null;
    this.#marking.show(null);
    if (question && !problemOf(question, this.#library)) {
      change(settingsFor(question, this.#library));
      [this.#chosen, this.#chart] = [question, shownChart()];
    }
    this.#update();
  }

  /** @param {string} text */
  #add(text) {
    if (!text) return;
    const { questions } = this.#library;
    const { data, x, y, lens } = settings;
    const taken = questions.map(({ name }) => name);
    const question = { name: freeName("q", taken), text, data, x, y, lens, regions: [] };
    this.#library.setQuestions([...questions, question]);
    this.choose(question);
  }

  #update() {
    const library = this.#library;
    const { questions, warnings } = library;
    if (!questions.some((question) => question === this.#chosen)) this.#chosen = null;
    this.#marking.show(this.#chosen);
    const list = byId("questions");
    const focused = [...list.querySelectorAll("button")].findIndex((b) => b.matches(":focus"));
    list.replaceChildren(...questions.map((question) => this.#row(question)));
    list.querySelectorAll("button")[focused]?.focus();
    list.querySelector('[aria-pressed="true"]')?.scrollIntoView({ block: "nearest" });
    refill(byId("question-notes"), warnings, () =>
      warnings.map((text) => el("p", { class: "remark warn" }, text)),
    );
    setText(byId("question-count"), questions.length ? counted(questions.length, "question") : "");
    byId("no-questions").hidden = questions.length > 0;
    byId("save-questions").hidden = byId("begin").hidden = !questions.length;
    byId("marking-help").hidden = !this.#chosen;
  }

  /** @param {Question} question */
  #row(question) {
    const library = this.#library;
    const [problem, chosen] = [problemOf(question, library), question === this.#chosen];
    const about = `${question.data} · ${counted(question.regions.length, "key region")}`;
    const label = `Remove the question ${question.name}`;
    const remove = () => library.setQuestions(library.questions.filter((q) => q !== question));
    return el(
      "li",
      {},
      el(
        "button",
        { "aria-pressed": `${chosen}`, onclick: () => this.choose(chosen ? null : question) },
        el("span", {}, question.text),
        el("span", { class: problem ? "small bad" : "small muted" }, problem || about),
      ),
      el(
        "button",
        { class: "quiet icon", "aria-label": label, title: label, onclick: remove },
        "×",
      ),
    );
  }
}

/** @type {WeakMap<Question, {tables: unknown, problem: string}>} */
const checked = new WeakMap();

/**
 * Why a question cannot be asked, if so.
 * @param {Question} question
 * @param {Library} library
 */
export function problemOf(question, library) {
  let known = checked.get(question);
  if (known?.tables !== library.own) {
    known = { tables: library.own, problem: "" };
    try {
      settingsFor(question, library);
    } catch (error) {
      known.problem = /** @type {Error} */ (error).message;
    }
    checked.set(question, known);
  }
  return known.problem;
}

function shownChart() {
  return JSON.stringify([settings.data, settings.x, settings.y]);
}
