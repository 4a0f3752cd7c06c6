/** What the robot can play: its postures, routines, animations and sounds. */

import { button, html, icon, set } from "../dom.js";

/** @import { Robot } from "../robot.js" */

/**
 * @typedef {object} Move
 * @property {string} name
 * @property {string} icon
 * @property {string} [key] A button to press.
 * @property {[action: string, data: object]} [call] Or else an action to perform.
 */

const SEARCH_FROM = 13;
/** @type {Record<string, string>} */
const BUTTON_ICONS = {
  sit: "arrow-collapse-down",
  stand: "arrow-expand-up",
  get_up: "arrow-expand-up",
  rest_pose: "home-outline",
  open_gripper: "arrow-expand-horizontal",
  close_gripper: "arrow-collapse-horizontal",
  pause: "pause",
  resume: "play-pause",
  horn: "bullhorn-outline",
  toggle_fan: "fan",
  level_camera: "camera-outline",
};

/**
 * @param {Robot} robot
 * @returns {Move[]}
 */
function list(robot) {
  const { buttons, routines, animations, sounds } = robot.description;
  const pressable = robot.keys("button");
  return [
    ...buttons
      // The card has its own way to play a number.
      .filter((key) => pressable.includes(key) && key !== "play_animation")
      .map((key) => ({
        name: robot.label(key),
        icon: BUTTON_ICONS[key] ?? "gesture-tap",
        key,
      })),
    ...routines.map(
      /** @returns {Move} */
      (name) => ({
        name,
        icon: "playlist-play",
        call: ["play_routine", { routine: name, wait: false }],
      }),
    ),
    ...animations.map(
      /** @returns {Move} */
      ({ name, value }) => ({
        name,
        icon: "play",
        call: ["play_animation", { animation: value, wait: false }],
      }),
    ),
    ...sounds.map((sound) => ({ ...sound, icon: "music-note" })),
  ];
}

/**
 * Let "push up" find "Push-Up" and "push_up".
 * @param {string} text
 */
const plain = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}\s_-]/gu, "");

/**
 * @param {Robot} robot
 * @param {[number, number]} numbers
 */
function byNumber(robot, [min, max]) {
  const number = html("input", {
    type: "number",
    min,
    max,
    value: Math.max(min, 1),
    required: true,
    "aria-label": "Animation number",
  });
  const form = html(
    "form",
    { class: "row" },
    html("span", { class: "name" }, "Animation number"),
    number,
    html("button", { class: "chip" }, icon("play"), "Play"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    robot.act("play_animation", { animation: number.valueAsNumber, wait: false });
  });
  return form;
}

/**
 * @param {Robot} robot
 * @param {Move} move
 */
function chipFor(robot, { name, icon: symbol, call, key = "" }) {
  const play = () => (call ? robot.act(...call) : robot.use(key, "press"));
  return button(
    { class: "chip", title: name },
    play,
    icon(symbol),
    html("span", {}, name),
  );
}

/** @type {import("../slot.js").Section} */
export const moves = {
  shape(robot) {
    const { may_control: mayControl, animation_numbers: numbers } = robot.description;
    return mayControl && (list(robot).length > 0 || numbers) && [numbers];
  },

  build(robot) {
    /** @type {{ move: Move, chip: HTMLElement }[]} */
    let chips = [];
    let listed = "";
    const shelf = html("div", { class: "chips" });
    const nothing = html("p", { role: "status" }, "Nothing by that name");
    const search = html("input", { type: "search", "aria-label": "Search moves" });

    function filter() {
      const wanted = search.hidden ? "" : plain(search.value);
      for (const { move, chip } of chips)
        chip.hidden = !plain(move.name).includes(wanted);
      nothing.hidden = chips.some(({ chip }) => !chip.hidden);
    }

    /** @param {Move[]} all */
    function restock(all) {
      chips = all.map((move) => ({ move, chip: chipFor(robot, move) }));
      const many = all.length >= SEARCH_FROM;
      set(search, { hidden: !many, placeholder: `Search ${all.length} moves` });
      set(shelf, { hidden: !all.length, class: many ? "chips many" : "chips" });
      shelf.replaceChildren(...chips.map(({ chip }) => chip), nothing);
      filter();
    }

    search.addEventListener("input", filter);
    const numbers = robot.description.animation_numbers;
    const element = html(
      "fieldset",
      { "aria-label": "Moves" },
      search,
      shelf,
      numbers && byNumber(robot, numbers),
    );
    return {
      element,
      update() {
        element.disabled = !robot.usable;
        const all = list(robot);
        if (JSON.stringify(all) !== listed) {
          listed = JSON.stringify(all);
          restock(all);
        }
        const playing = robot.state("playing");
        for (const { move, chip } of chips) {
          set(chip, { "aria-current": move.call && move.name === playing && "true" });
        }
      },
    };
  },
};
