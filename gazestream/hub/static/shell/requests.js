/** Asks the hub's routes, and shows what went wrong. */

import { el } from "./dom.js";

export const NO_HUB = "The hub is out of reach. Check that gazestream is still running.";

/**
 * The JSON that a route answers. A refusal is thrown as an Error with the hub's own words.
 * @param {string} path
 * @param {Blob | object} [body] With one it is a POST: a file as it is, anything else as JSON.
 * @returns {Promise<any>}
 */
export async function ask(path, body) {
  return (await request(path, body)).json();
}

/**
 * As `ask`, for an answer that is not JSON.
 * @param {string} path
 * @param {Blob | object} [body]
 */
export async function request(path, body) {
  const post = body && { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const response = await fetch(path, post).catch(() => {
    throw new Error(NO_HUB);
  });
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type")?.includes("json");
  throw new Error(isJson ? (await response.json()).error : await response.text());
}

/**
 * Do what the user asked for. If it fails they are told why, and the result is undefined.
 * @template T
 * @param {() => T | Promise<T>} action
 * @param {string} [done] What to say if it works.
 */
export async function attempt(action, done) {
  try {
    const result = await action();
    if (done) toast(done);
    return result;
  } catch (error) {
    toast(messageOf(error), "bad");
    return undefined;
  }
}

/**
 * What to tell the user. A mistake in the page's own code also goes to the console.
 * @param {unknown} error
 */
export function messageOf(error) {
  if (error instanceof TypeError || error instanceof ReferenceError) reportError(error);
  return error instanceof Error ? error.message : String(error);
}

/**
 * @param {string} text
 * @param {"good" | "bad"} [tone]
 */
export function toast(text, tone = "good") {
  const tray =
    document.querySelector(".toasts") ??
    document.body.appendChild(el("div", { class: "toasts", popover: "manual" }));
  const role = tone === "bad" ? "alert" : "status";
  const note = el("div", { class: `toast ${tone}`, role, onclick: () => note.remove() }, text);
  for (const old of [...tray.children].slice(0, -2)) old.remove();
  tray.append(note);
  if (tray instanceof HTMLElement) {
    tray.togglePopover(false); // to come above a dialog or a full-screen element that opened since
    tray.togglePopover(true);
  }
  setTimeout(() => note.remove(), tone === "bad" ? 12000 : 3500);
}

/**
 * Hand the user a file.
 * @param {Blob} blob
 * @param {string} name
 */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
