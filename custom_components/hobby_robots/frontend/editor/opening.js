/** Chooses the routine to edit. */

import { html, icon } from "../dom.js";
import { Question } from "./question.js";
import { capitalised } from "./wording.js";

/** @import { Robot } from "../robot.js" */
/** @import { Frame, Part } from "../types.js" */
/** @import { Draft } from "./draft.js" */

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @returns {Part}
 */
export function opening(robot, draft) {
  const select = html("select", { "aria-label": "Routine to edit" });
  const question = new Question();
  let shown = "";

  /** @param {string} name */
  async function open(name) {
    const lost = "Your changes have not been saved.";
    if (draft.unsaved && !(await question.ask(lost, "Discard them"))) return;
    /** @type {{ name?: string, units?: string, frames?: Frame[] } | undefined} */
    const routine = name ? await robot.ask("export_routine", { routine: name }) : {};
    if (routine) draft.open(routine);
  }

  select.addEventListener("change", async () => {
    await open(select.value);
    shown = "";
    robot.changed();
  });

  return {
    element: html(
      "div",
      { class: "slot" },
      html("div", { class: "select wide" }, select, icon("menu-down")),
      question.element,
    ),
    update() {
      const { routines, built_in: builtIn } = robot.description;
      const stock = JSON.stringify([routines, builtIn, draft.source]);
      if (stock === shown) return;
      shown = stock;
      const known = ["", ...routines, ...builtIn].includes(draft.source);
      select.replaceChildren(
        html("option", { value: "" }, "New routine"),
        ...routines.map((value) => html("option", { value }, value)),
        ...builtIn.map((value) =>
          html("option", { value }, `${capitalised(value)} (built in)`),
        ),
        ...(known ? [] : [html("option", { value: draft.source }, draft.source)]),
      );
      select.value = draft.source;
    },
    dispose: () => question.withdraw(),
  };
}
