/** A slider for each joint. */

import { html, icon, set, write } from "../dom.js";

/** @import { Robot } from "../robot.js" */
/** @import { Part } from "../types.js" */

/**
 * @param {Robot} robot
 * @param {string} key
 * @returns {Part}
 */
function slider(robot, key) {
  const name = robot.label(key);
  const input = html("input", { type: "range", "aria-label": name });
  const reading = html("span", { class: "reading", "aria-hidden": "true" });
  // While the user's value is newer than the robot's, the slider keeps the user's.
  let dragging = false;
  let unanswered = 0;

  /** @param {number | undefined} degrees */
  function show(degrees) {
    const [min, max] = [Number(input.min), Number(input.max)];
    const known = degrees !== undefined;
    input.style.setProperty(
      "--fill",
      String(known ? (degrees - min) / (max - min) : 0),
    );
    write(reading, known ? `${Math.round(degrees)}°` : "—");
    set(input, {
      "data-unknown": !known,
      "aria-valuetext": known ? `${Math.round(degrees)} degrees` : "unknown",
    });
  }

  function update() {
    const { min = 0, max = 180 } = robot.entity(key)?.attributes ?? {};
    set(input, { min: Math.ceil(min), max: Math.floor(max) });
    if (dragging || unanswered) return;
    const degrees = robot.number(key);
    input.value = String(degrees ?? (min + max) / 2);
    show(degrees);
  }

  input.addEventListener("input", () => {
    dragging = true;
    show(input.valueAsNumber);
  });
  async function send() {
    dragging = false;
    unanswered += 1;
    await robot.use(key, "set_value", { value: input.valueAsNumber });
    unanswered -= 1;
    update();
  }
  // On release, as Home Assistant's own sliders: scrolling past one moves nothing.
  input.addEventListener("change", send);
  // An unknown joint's handle waits in the middle, so choosing the middle is no change.
  input.addEventListener("click", () => {
    if (!unanswered && input.hasAttribute("data-unknown")) send();
  });
  for (const type of ["pointerup", "pointercancel", "blur"]) {
    input.addEventListener(type, () => {
      dragging = false;
    });
  }

  const label = html("span", { class: "name", title: name }, name);
  return {
    element: html("div", { class: "row joint" }, label, input, reading),
    update,
  };
}

/** @type {import("../slot.js").Section} */
export const joints = {
  shape(robot) {
    const { joints, may_control: mayControl } = robot.description;
    const names = joints.map(({ key }) => [key, robot.label(key)]);
    return mayControl && names.length > 0 && names;
  },

  build(robot, hidden) {
    const { description } = robot;
    const parts = description.joints.map(({ key }) => slider(robot, key));
    const fields = html("fieldset", {}, ...parts.map((part) => part.element));
    return {
      element: html(
        "details",
        { open: !description.wheels || hidden.includes("joystick") },
        html("summary", {}, "Joints", icon("chevron-down")),
        fields,
      ),
      update() {
        fields.disabled = !robot.usable;
        for (const part of parts) part.update();
      },
    };
  },
};
