/** A row for each lamp and each mode. */

import { button, html, icon, set } from "../dom.js";

/** @import { Robot } from "../robot.js" */
/** @import { Part } from "../types.js" */

export const COLOURS = {
  Red: [255, 0, 0],
  Yellow: [255, 255, 0],
  Green: [0, 255, 0],
  Blue: [0, 0, 255],
  White: [255, 255, 255],
};

/**
 * @param {Robot} robot
 * @param {string} key
 */
const hasColour = (robot, key) =>
  robot.entity(key)?.attributes.supported_color_modes?.includes("rgb") ?? false;

/**
 * @param {Robot} robot
 * @param {string} key
 * @returns {Part}
 */
function lamp(robot, key) {
  const name = robot.label(key);
  const isOn = () => robot.state(key) === "on";
  const toggle = button({ class: "toggle", role: "switch", "aria-label": name }, () =>
    robot.use(key, isOn() ? "turn_off" : "turn_on"),
  );
  const swatches = Object.entries(hasColour(robot, key) ? COLOURS : {}).map(
    ([colour, rgb]) => {
      const swatch = button(
        { class: "swatch", "aria-label": `${name}: ${colour}`, title: colour },
        () => robot.use(key, "turn_on", { rgb_color: rgb }),
      );
      swatch.style.setProperty(
        "--swatch",
        `var(--${colour.toLowerCase()}-color, rgb(${rgb}))`,
      );
      return { swatch, rgb };
    },
  );
  // Home Assistant's own dialog has the colour wheel, brightness and effects.
  const more = button(
    { class: "name", "aria-label": `${name}: more`, title: name },
    () => {
      const detail = { entityId: robot.entity(key)?.entity_id };
      more.dispatchEvent(
        new CustomEvent("hass-more-info", { detail, bubbles: true, composed: true }),
      );
    },
    name,
  );
  return {
    element: html(
      "div",
      { class: "row" },
      more,
      html("div", { class: "swatches" }, ...swatches.map(({ swatch }) => swatch)),
      toggle,
    ),
    update() {
      const shown = isOn() && String(robot.entity(key)?.attributes.rgb_color);
      set(toggle, { "aria-checked": String(isOn()) });
      for (const { swatch, rgb } of swatches) {
        set(swatch, { "aria-pressed": String(shown === String(rgb)) });
      }
    },
  };
}

/**
 * @param {Robot} robot
 * @param {string} key
 * @returns {Part}
 */
function choice(robot, key) {
  const select = html(
    "select",
    { "aria-label": robot.label(key) },
    html("option", { value: "", disabled: true, hidden: true }, "—"),
    ...options(robot, key).map(([value, words]) => html("option", { value }, words)),
  );
  let waiting = false;
  /** @type {string | undefined} */
  let shown;
  function update() {
    const state = robot.state(key) ?? "";
    // Setting it, even to the same, would move the highlight in an open list.
    if (!waiting && state !== shown) select.value = shown = state;
  }
  select.addEventListener("change", async () => {
    waiting = true;
    await robot.use(key, "select_option", { option: select.value });
    waiting = false;
    shown = undefined;
    update();
  });
  return {
    element: html(
      "div",
      { class: "row" },
      html("span", { class: "name" }, robot.label(key)),
      html("div", { class: "select" }, select, icon("menu-down")),
    ),
    update,
  };
}

/**
 * @param {Robot} robot
 * @param {string} key
 */
function options(robot, key) {
  const entity = robot.entity(key);
  if (!entity) return [];
  return (entity.attributes.options ?? []).map((value) => [
    value,
    robot.hass.formatEntityState(entity, value),
  ]);
}

/** @type {import("../slot.js").Section} */
export const controls = {
  shape(robot) {
    const rows = [...robot.keys("light"), ...robot.keys("select")].map((key) => [
      key,
      robot.label(key),
      hasColour(robot, key),
      options(robot, key),
    ]);
    return robot.description.may_control && rows.length > 0 && rows;
  },

  build(robot) {
    const rows = [
      ...robot.keys("light").map((key) => lamp(robot, key)),
      ...robot.keys("select").map((key) => choice(robot, key)),
    ];
    const element = html("fieldset", {}, ...rows.map((row) => row.element));
    return {
      element,
      update() {
        element.disabled = !robot.usable;
        for (const row of rows) row.update();
      },
    };
  },
};
