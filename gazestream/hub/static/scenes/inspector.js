/** The fields and buttons that act on the selection, and the keys that do the same. */

import { byId, setText } from "../shell/dom.js";
import { counted } from "../shell/format.js";
import { ARROWS } from "../shell/outline.js";
import { attempt } from "../shell/requests.js";
import { boxOfAll } from "./board.js";
import * as edits from "./edits.js";

/**
 * @param {import("./draft.js").Draft} draft
 * @param {import("./tools.js").Tools} tools
 */
export function mountInspector(draft, tools) {
  const name = byId("name", HTMLInputElement);
  const sides = [...byId("box").querySelectorAll("input")];
  const button = (/** @type {string} */ id) => byId(id, HTMLButtonElement);
  const groupInHand = () => draft.selection.group ?? edits.commonGroup(draft.selected);
  let shown = "";

  function update() {
    const { selected, selection } = draft;
    const single = selected.length === 1 ? selected[0].name : undefined;
    const title = selection.group
      ? "Group"
      : selected.length > 1
        ? counted(selected.length, "AOI")
        : "AOI";
    setText(byId("selection-title"), title);
    const label = selection.group?.split("/").at(-1) ?? single;
    const box = selected.length ? boxOfAll(selected).map((value) => +value.toFixed(2)) : [];
    name.disabled = label === undefined;
    byId("box", HTMLFieldSetElement).disabled = !selected.length;
    button("delete").disabled = button("group").disabled = !selected.length;
    button("ungroup").disabled = !groupInHand();
    button("undo").disabled = !draft.canUndo;
    button("redo").disabled = !draft.canRedo;
    if (shown === JSON.stringify([label, box])) return; // someone may be typing
    shown = JSON.stringify([label, box]);
    name.value = label ?? "";
    for (const [i, side] of sides.entries()) side.value = String(box[i] ?? "");
  }

  function rename() {
    const { doc, selection, selected } = draft;
    const given = name.value.trim();
    if (selection.group) {
      const [next, path] = edits.groupRenamed(doc, selection.group, given);
      draft.commit(next);
      draft.select(edits.membersOf(next, path), path);
    } else if (selected.length === 1) {
      const next = edits.renamed(doc, selected[0].name, given);
      draft.selection = { names: new Set([given]), group: null };
      draft.commit(next);
    }
  }

  /**
   * @param {(box: number[]) => number[]} change
   * @param {string} [kind]
   */
  function refit(change, kind) {
    if (!draft.selected.length) return;
    const box = boxOfAll(draft.selected);
    draft.commit(edits.fitted(draft.doc, draft.selection.names, box, change(box)), kind);
  }

  name.onchange = async () => {
    await attempt(rename);
    shown = "";
    update();
  };
  name.onkeydown = (event) => event.key !== "Enter" || byId("board").focus();
  // A click on the board must not change the selection before a name that was typed is taken.
  byId("board").addEventListener(
    "pointerdown",
    () => byId("board").focus({ preventScroll: true }),
    true,
  );
  sides.forEach((side, i) => {
    side.onchange = () => {
      if (side.reportValidity()) refit((box) => box.with(i, side.valueAsNumber), `side ${i}`);
    };
  });
  button("undo").onclick = () => draft.undo();
  button("redo").onclick = () => draft.redo();
  button("add").onclick = () => {
    const [width, height] = draft.size;
    const rect = [0.4 * width, 0.4 * height, 0.2 * width, 0.2 * height].map(Math.ceil);
    draft.commit(edits.added(draft.doc, { rect }));
    draft.select(draft.doc.aoi.slice(-1).map((aoi) => aoi.name));
    editName();
  };
  button("delete").onclick = () => {
    draft.commit(edits.removed(draft.doc, draft.selection.names));
    draft.select([]);
  };
  button("group").onclick = () => {
    const [doc, group] = edits.grouped(draft.doc, draft.selection.names);
    draft.commit(doc);
    draft.select(draft.selection.names, group);
    editName();
  };
  button("ungroup").onclick = () => {
    draft.commit(edits.ungrouped(draft.doc, draft.selection.names, groupInHand()));
    draft.select(draft.selection.names);
  };

  /**
   * @param {KeyboardEvent} event
   * @returns {(() => void) | undefined}
   */
  function actionFor({ key, shiftKey, ctrlKey, metaKey, target }) {
    const control = ctrlKey || metaKey;
    const press = (/** @type {string} */ id) => () => button(id).click();
    if (control && key.toLowerCase() === "s") {
      return () => {
        if (target instanceof HTMLInputElement) target.blur(); // so that what was typed counts
        byId("file-form", HTMLFormElement).requestSubmit();
      };
    }
    if (target instanceof Element && target.matches("input:not([type=checkbox]), select, dialog *"))
      return;
    if (Object.hasOwn(ARROWS, key) && draft.selected.length) {
      const step = ARROWS[key].map((sign) => sign * (shiftKey ? 10 : 1));
      const by = control ? [0, 0, ...step] : [...step, 0, 0];
      return () =>
        refit(
          (box) => box.map((value, i) => Math.max(value + by[i], i < 2 ? -Infinity : 1)),
          "nudge",
        );
    }
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = control
      ? {
          z: press(shiftKey ? "redo" : "undo"),
          y: press("redo"),
          g: press(shiftKey ? "ungroup" : "group"),
          a: () => draft.select(draft.doc.aoi.map((aoi) => aoi.name)),
        }
      : {
          delete: press("delete"),
          backspace: press("delete"),
          f2: () => editName(),
          enter: target === byId("board") ? () => tools.closePolygon() : undefined,
          escape: () => {
            tools.cancel();
            draft.select([]);
          },
        };
    return actions[key.toLowerCase()];
  }

  addEventListener("keydown", (event) => {
    const action = draft.started && event.key && actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  draft.onChange(update);
}

export function editName() {
  const name = byId("name", HTMLInputElement);
  name.focus();
  name.select();
}
