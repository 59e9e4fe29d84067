/** Questions about charts, and their key regions: on the page, and in a file. */

import { extent, seriesOf, usualChoice } from "./series.js";

/** @import {Box} from "../screen/monitor.js" */
/** @import {Chart} from "./chart.js" */
/** @import {Library} from "./library.js" */
/** @typedef {{text: string, number: number | null, date: number | null}} Bound */
/** @typedef {{name: string, from: Bound, to: Bound, low: Bound | null, high: Bound | null}} Region */
/**
 * @typedef {object} Question
 * @property {string} name
 * @property {string} text
 * @property {string} data
 * @property {string | null} x
 * @property {string | null} y
 * @property {string} lens
 * @property {Region[]} regions
 */

const AROUND = 30; // pixels above and below the points, where a region has no low and high
const HEAD = "name,question,data,x,y,lens,region,from,to,low,high";

/**
 * The settings that show a question's chart. Throws whatever stands in the way of asking it.
 * @param {Question} question
 * @param {Library} library
 */
export function settingsFor(question, library) {
  const table = library.table(question.data);
  if (!table) throw new Error(`Open its data file, ${question.data}.`);
  const usual = usualChoice(table);
  const choice = { ...usual, x: question.x ?? usual.x, y: question.y ?? usual.y };
  const { x, dated } = seriesOf(table, choice);
  for (const { name, from, to } of question.regions) {
    const ends = [from, to].map((bound) => (dated ? bound.date : bound.number) ?? NaN);
    if (ends.some(Number.isNaN)) {
      const kind = dated ? "dates" : "numbers";
      throw new Error(`Write from and to of "${name}" as ${kind}, like those in "${choice.x}".`);
    }
    if (Math.max(...ends) < x[0] || Math.min(...ends) > x[x.length - 1]) {
      throw new Error(`"${name}" lies outside the chart. Correct its from and to.`);
    }
  }
  return { ...choice, data: table.name, lens: question.lens };
}

/**
 * Where a key region lies on the stage.
 * @param {Region} region
 * @param {Chart} chart
 * @returns {Box}
 */
export function boxOf({ from, to, low, high }, chart) {
  const { series, plot, px } = chart;
  const ends = [from, to].map((end) => chart.pageX(Number(series.dated ? end.date : end.number)));
  const x = Math.max(Math.min(...ends), plot.x - AROUND);
  const width = Math.max(Math.min(Math.max(...ends), plot.x + plot.width + AROUND) - x, 1);
  const { first, end } = chart.span({ ...plot, x, width }, 1e-6);
  const near = first < end ? [first, end] : [Math.max(first - 1, 0), Math.min(end + 1, px.length)];
  const [least, most] = extent(series.y.subarray(...near));
  const edges = [
    high ? chart.pageY(Number(high.number)) : chart.pageY(most) - AROUND,
    low ? chart.pageY(Number(low.number)) : chart.pageY(least) + AROUND,
  ].map((edge) => Math.min(Math.max(edge, 0), chart.size.height));
  return { x, y: Math.min(...edges), width, height: Math.max(Math.abs(edges[0] - edges[1]), 1) };
}

/**
 * The key region that a box of the stage marks, in values as round as a pixel allows.
 * @param {string} name
 * @param {Box} box
 * @param {Chart} chart
 * @returns {Region}
 */
export function regionOf(name, box, chart) {
  const least = chart.valuesAt({ x: box.x, y: box.y + box.height });
  const most = chart.valuesAt({ x: box.x + box.width, y: box.y });
  const [across, down] = [(most.x - least.x) / box.width, 1 / chart.pixelsPerUnit];
  const along = chart.series.dated ? dateBound : numberBound;
  return {
    name,
    from: along(least.x, across),
    to: along(most.x, across),
    low: numberBound(least.y, down),
    high: numberBound(most.y, down),
  };
}

/** @param {Question[]} questions */
export function asCsv(questions) {
  const rows = questions.flatMap(({ name, text, data, x, y, lens, regions }) => {
    const about = [name, text, data, x, y, lens].map(cell);
    const marked = regions.map(({ name, from, to, low, high }) => [
      cell(name),
      ...[from, to, low, high].map((bound) => bound?.number ?? cell(bound?.text)),
    ]);
    return (marked.length ? marked : [Array(5).fill("")]).map((row) => [...about, ...row].join());
  });
  return `\ufeff${[HEAD, ...rows].join("\r\n")}\r\n`;
}

/**
 * An apostrophe keeps a spreadsheet from running text, and is taken off again on reading.
 * @param {string | null | undefined} text
 */
function cell(text) {
  const safe = (text ?? "").replace(/^(?='*(?:\s*[=+\-@]|[\t\r]))/, "'");
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** @type {(value: number, pixel: number) => Bound} */
function numberBound(value, pixel) {
  const step = 10 ** Math.floor(Math.log10(pixel));
  const number = Number((Math.round(value / step) * step).toPrecision(15));
  return { text: `${number}`, number, date: null };
}

/** @type {(value: number, pixel: number) => Bound} */
function dateBound(value, pixel) {
  const step = [864e5, 1000].find((unit) => unit <= pixel) ?? 1;
  const date = Math.round(value / step) * step;
  const text = new Date(date).toJSON().replace(/(T00:00:00)?(\.000)?Z/, "");
  return { text, number: null, date };
}
