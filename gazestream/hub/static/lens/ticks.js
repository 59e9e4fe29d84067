// Round values for an axis, and how numbers and dates are written.

/** @typedef {{value: number, text: string}} Tick */

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 6e4, 36e5, 864e5];
const MONTH = 30.44 * DAY;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 15, 30].flatMap((n) => [n * SECOND, n * MINUTE]),
  ...[1, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14].map((n) => n * DAY),
].sort((a, b) => a - b);

/**
 * At most about `count` ticks.
 * @param {[number, number]} range
 * @param {number} count
 * @returns {Tick[]}
 */
export function ticks([low, high], count, dated = false) {
  const least = (high - low) / Math.max(count, 1);
  if (!dated) {
    return multiples(low, high, roundStep(least)).map((value) => ({
      value,
      text: formatNumber(value, 12),
    }));
  }
  const step = STEPS.find((each) => each >= least);
  if (step) {
    return multiples(low, high, step).map((value) => {
      const timed = step < DAY && (value % DAY !== 0 || value === 0);
      return { value, text: timed ? formatClock(value, step) : formatDay(value) };
    });
  }
  const months = [1, 2, 3, 6].find((n) => n * MONTH >= least) ?? 12 * roundStep(least / MONTH / 12);
  const every = months > 6 ? Math.max(months, 12) : months;
  return multiples(monthOf(low), monthOf(high), every)
    .map((month) => new Date(0).setUTCFullYear(0, month))
    .filter((value) => value >= low)
    .map((value) => ({ value, text: every < 12 ? formatMonth(value) : `${yearOf(value)}` }));
}

/**
 * Writes dates no more finely than these need.
 * @param {Float64Array} dates
 * @returns {(date: number) => string}
 */
export function dateFormat(dates) {
  const unit = [DAY, MINUTE, SECOND].find((n) => dates.every((date) => date % n === 0)) ?? 1;
  if (unit === DAY) {
    return dates.every((date) => new Date(date).getUTCDate() === 1) ? formatMonth : formatDay;
  }
  const oneDay = Math.floor(dates[0] / DAY) === Math.floor(dates[dates.length - 1] / DAY);
  return (date) => (oneDay ? "" : `${formatDay(date)} `) + formatClock(date, unit);
}

/**
 * Years stay as they are, and thin spaces group longer numbers in any language.
 * @param {number} value
 */
export function formatNumber(value, digits = 7) {
  const size = Math.abs(value);
  const short = size >= 10 ** digits && size < 1e15 ? Math.round(value) : value.toPrecision(digits);
  const text = `${Number(short)}`.replace(/^-/, "−");
  if (size < 1e4 || text.includes("e")) return text;
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, "\u202f"));
}

/** @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((n) => n * power >= least) ?? 10);
}

/** @type {(low: number, high: number, step: number) => number[]} */
function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 100) || 0;
  return Array.from({ length }, (_, n) => (first + n) * step);
}

/** @type {(date: number) => number} */
const yearOf = (date) => new Date(date).getUTCFullYear();

/** @type {(date: number) => number} */
const monthOf = (date) => yearOf(date) * 12 + new Date(date).getUTCMonth();

/** @type {(date: number) => string} */
const formatMonth = (date) => `${MONTHS[new Date(date).getUTCMonth()]} ${yearOf(date)}`;

/** @type {(date: number) => string} */
const formatDay = (date) => `${new Date(date).getUTCDate()} ${formatMonth(date)}`;

/** @type {(date: number, step: number) => string} */
const formatClock = (date, step) =>
  new Date(date).toISOString().slice(-13, step < SECOND ? -1 : step < MINUTE ? -5 : -8);
