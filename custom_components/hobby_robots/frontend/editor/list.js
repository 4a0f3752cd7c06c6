/** The draft's frames, one of which is selected. */

import { button, html, set, write } from "../dom.js";
import { describe, secondsText } from "./wording.js";

/** @import { Robot } from "../robot.js" */
/** @import { Frame, Part } from "../types.js" */
/** @import { Draft } from "./draft.js" */

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @returns {Part}
 */
export function frameList(robot, draft) {
  const element = html("ol", { class: "frames", "aria-label": "Frames" });
  /** @type {Frame[] | undefined} */
  let listed;
  /** @type {ReturnType<typeof addRow>[]} */
  const rows = [];
  /** @type {HTMLElement | undefined} */
  let current;

  /** @param {number} index */
  function addRow(index) {
    const [words, seconds] = [html("span"), html("small")];
    function select() {
      draft.select(index);
      robot.changed();
    }
    const row = button({}, select, html("b", {}, `${index + 1} `), words, seconds);
    element.append(html("li", {}, row));
    return { row, words, seconds };
  }

  /** Rows are kept and reworded, as an imported dance has thousands. */
  function restock() {
    listed = draft.frames;
    const texts = describe(robot, listed);
    for (const { row } of rows.splice(listed.length)) row.parentElement?.remove();
    listed.forEach(({ duration }, index) => {
      rows[index] ??= addRow(index);
      write(rows[index].words, `${texts[index]} `);
      write(rows[index].seconds, secondsText(duration));
    });
    element.hidden = !rows.length;
  }

  /** @param {HTMLElement} row Scrolls the list alone; the page stays under the thumb. */
  function reveal(row) {
    const [box, within] = [row, element].map((each) => each.getBoundingClientRect());
    if (!box || !within) return;
    element.scrollTop +=
      Math.min(box.top - within.top, 0) || Math.max(box.bottom - within.bottom, 0);
  }

  return {
    element,
    update() {
      if (listed !== draft.frames) restock();
      const row = rows[draft.selected]?.row;
      if (row === current) return;
      if (current) set(current, { "aria-current": false });
      current = row;
      if (row) reveal(set(row, { "aria-current": "true" }));
    },
  };
}
