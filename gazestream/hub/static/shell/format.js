/** Numbers and names as people read them. */

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (/** @type {number} */ value) => String(value).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

/**
 * @param {number | null | undefined} value
 * @param {number} [digits]
 * @param {string} [unit]
 */
export function figure(value, digits = 0, unit = "") {
  if (typeof value !== "number") return "–";
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value.toLocaleString("en-US", options) + unit;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * `prefix` and a number, from `first` up, that is not yet taken.
 * @param {string} prefix
 * @param {Iterable<string>} names
 */
export function freeName(prefix, names, first = 1) {
  const taken = new Set(names);
  let number = first;
  while (taken.has(prefix + number)) number++;
  return prefix + number;
}
