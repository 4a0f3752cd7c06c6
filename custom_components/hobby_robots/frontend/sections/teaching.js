/** Adds the robot's pose to a routine, as its next frame. */

import { html, icon, write } from "../dom.js";

/** @import { Robot } from "../robot.js" */
/** @import { Part } from "../types.js" */

/**
 * @param {Robot} robot
 * @returns {Part}
 */
export function teaching(robot) {
  const known = html("datalist", { id: "routines" });
  const routine = html("input", {
    type: "text",
    list: "routines",
    required: true,
    autocomplete: "off",
    placeholder: "Routine name",
    "aria-label": "Routine name",
  });
  const seconds = html("input", {
    type: "number",
    min: 0,
    step: "any",
    value: 1,
    required: true,
    "aria-label": "Seconds to reach this pose",
  });
  const add = html("button", { class: "chip main" }, icon("plus"), "Add this pose");
  const outcome = html("div", { role: "status" });
  const form = html(
    "form",
    { class: "teaching" },
    html("div", { class: "row" }, routine, known, seconds, "seconds"),
    add,
    outcome,
  );

  let adding = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (adding) return;
    adding = true;
    write(outcome, "");
    /** @type {{ name: string, frames: number } | undefined} */
    const summary = await robot.ask("add_routine_frame", {
      routine: routine.value,
      duration: seconds.valueAsNumber,
      // A robot that goes limp when it is read is taken at the sliders' word.
      from_servos: !robot.description.teaching?.goes_limp,
    });
    adding = false;
    if (summary) write(outcome, `Added as pose ${summary.frames} of ${summary.name}.`);
  });

  /** @type {string[] | undefined} */
  let listed;
  return {
    element: form,
    update() {
      if (listed === robot.description.routines) return;
      listed = robot.description.routines;
      known.replaceChildren(...listed.map((value) => html("option", { value })));
    },
  };
}
