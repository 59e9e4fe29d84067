/** What can be done to a scene. Each function returns a new one, or throws what is wrong. */

import { freeName } from "../shell/format.js";
import { boxOf } from "../shell/outline.js";

/** @typedef {import("./draft.js").Doc} Doc */
/** @typedef {import("../shell/station.js").Aoi} Aoi */

/** @param {Doc} doc */
export function orderOf(doc) {
  return doc.order ?? doc.aoi.map(({ name }) => name);
}

/**
 * @param {Doc} doc
 * @param {string[]} order
 * @returns {Doc}
 */
export function ordered(doc, order) {
  const asListed =
    order.length === doc.aoi.length && doc.aoi.every((aoi, i) => aoi.name === order[i]);
  return { ...doc, order: asListed ? undefined : order };
}

/**
 * The new AOI comes last.
 * @param {Doc} doc
 * @param {Omit<Aoi, "name">} outline
 * @returns {Doc}
 */
export function added(doc, outline) {
  const name = freeName("AOI ", takenNames(doc), doc.aoi.length + 1);
  return { ...doc, aoi: [...doc.aoi, { name, ...outline }], order: doc.order?.concat(name) };
}

/**
 * @param {Doc} doc
 * @param {Set<string>} names
 */
export function removed(doc, names) {
  const aoi = doc.aoi.filter(({ name }) => !names.has(name));
  return ordered(
    { ...doc, aoi },
    orderOf(doc).filter((name) => !names.has(name)),
  );
}

/**
 * @param {Doc} doc
 * @param {string} old
 * @param {string} name
 * @returns {Doc}
 */
export function renamed(doc, old, name) {
  checkName(name);
  if (name !== old && takenNames(doc).has(name)) {
    throw new Error(`An AOI or group is named "${name}" already. Give each its own name.`);
  }
  const order = doc.order?.map((one) => (one === old ? name : one));
  return { ...changed(doc, new Set([old]), (aoi) => ({ ...aoi, name })), order };
}

/**
 * Move and stretch the AOIs, so that what filled the box `from` fills the box `to`.
 * @param {Doc} doc
 * @param {Set<string>} names
 * @param {number[]} from
 * @param {number[]} to
 */
export function fitted(doc, names, from, to) {
  const map = (/** @type {number[]} */ point) =>
    point.map((value, axis) => {
      const stretch = from[axis + 2] ? to[axis + 2] / from[axis + 2] : 1;
      return tidy(to[axis] + (value - from[axis]) * stretch);
    });
  return changed(doc, names, (aoi) => {
    if (aoi.polygon) return { ...aoi, polygon: aoi.polygon.map(map) };
    const [x, y, width, height] = boxOf(aoi);
    const [[left, top], [right, bottom]] = [map([x, y]), map([x + width, y + height])];
    const box = [left, top, Math.max(tidy(right - left), 0.01), Math.max(tidy(bottom - top), 0.01)];
    return { ...aoi, [aoi.ellipse ? "ellipse" : "rect"]: box };
  });
}

/**
 * @param {Doc} doc
 * @param {Set<string>} names
 * @param {(aoi: Aoi) => Aoi} change
 * @returns {Doc}
 */
export function changed(doc, names, change) {
  return { ...doc, aoi: doc.aoi.map((aoi) => (names.has(aoi.name) ? change(aoi) : aoi)) };
}

/**
 * The names of the AOIs in a group, at any depth.
 * @param {Doc} doc
 * @param {string} group
 */
export function membersOf(doc, group) {
  return doc.aoi
    .filter((aoi) => `${aoi.group ?? ""}/`.startsWith(`${group}/`))
    .map(({ name }) => name);
}

/**
 * The deepest group that holds all these AOIs, or "".
 * @param {Aoi[]} aois
 */
export function commonGroup(aois) {
  const paths = aois.map(partsOf);
  const [first = []] = paths;
  const depth = first.findIndex((part, i) => paths.some((path) => path[i] !== part));
  return (depth < 0 ? first : first.slice(0, depth)).join("/");
}

/**
 * Put the AOIs in a new group. A group that is chosen whole goes into it as it is.
 * @param {Doc} doc
 * @param {Set<string>} names
 * @returns {[Doc, string]} With the new group's path.
 */
export function grouped(doc, names) {
  const parent = commonGroup(doc.aoi.filter(({ name }) => names.has(name)));
  const group = freeName(parent ? `${parent}/group ` : "group ", takenNames(doc));
  const broken = new Set(doc.aoi.filter(({ name }) => !names.has(name)).flatMap(groupsOf));
  const depth = parent ? parent.split("/").length : 0;
  const next = changed(doc, names, (aoi) => {
    const paths = groupsOf(aoi);
    const kept = partsOf(aoi).filter((_, i) => i >= depth && !broken.has(paths[i]));
    return { ...aoi, group: [group, ...kept].join("/") };
  });
  return [next, group];
}

/**
 * Take the AOIs out of `group`, into the group above it.
 * @param {Doc} doc
 * @param {Set<string>} names
 * @param {string} group
 */
export function ungrouped(doc, names, group) {
  const level = group.split("/").length - 1;
  return changed(doc, names, (aoi) => ({
    ...aoi,
    group: partsOf(aoi).toSpliced(level, 1).join("/") || undefined,
  }));
}

/**
 * Giving a group the name of its sibling merges the two.
 * @param {Doc} doc
 * @param {string} group
 * @param {string} name
 * @returns {[Doc, string]} With the group's new path.
 */
export function groupRenamed(doc, group, name) {
  checkName(name);
  if (name.includes("/")) throw new Error('"/" parts the levels of groups. Choose another name.');
  const path = group.split("/").with(-1, name).join("/");
  if (doc.aoi.some((aoi) => aoi.name === path)) {
    throw new Error(`An AOI is named "${path}" already. Choose another name.`);
  }
  const move = (/** @type {Aoi} */ aoi) => ({
    ...aoi,
    group: path + aoi.group?.slice(group.length),
  });
  return [changed(doc, new Set(membersOf(doc, group)), move), path];
}

/**
 * The full paths of an AOI's groups, from the coarsest down.
 * @param {Aoi} aoi
 */
export function groupsOf(aoi) {
  return partsOf(aoi).map((_, i, parts) => parts.slice(0, i + 1).join("/"));
}

/** @param {Aoi} aoi */
function partsOf(aoi) {
  return aoi.group?.split("/") ?? [];
}

/** @param {Doc} doc */
function takenNames(doc) {
  return new Set(doc.aoi.flatMap((aoi) => [aoi.name, ...groupsOf(aoi)]));
}

/** @param {string} name */
function checkName(name) {
  if (!name) throw new Error("The name is empty. Write one.");
  if (name.includes(" > ")) throw new Error('" > " joins the names in a pattern. Leave it out.');
}

/** @param {number} value */
function tidy(value) {
  return Math.round(value * 100) / 100;
}
