/** What the robot can play: its postures, routines, animations and sounds. */

import { button, html, icon, set } from "../dom.js";
import { capitalised } from "../editor/wording.js";

/** @import { Robot } from "../robot.js" */

/**
 * @typedef {object} Move
 * @property {string} name
 * @property {string} icon
 * @property {string} [routine] What Now playing calls it, if it is one.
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
 * @param {string} routine
 */
function builtInName(robot, routine) {
  const key = `built_in_${routine}`;
  return robot.has(key) ? robot.label(key) : capitalised(routine);
}

/**
 * @param {Robot} robot
 * @returns {Move[]}
 */
function list(robot) {
  const {
    buttons,
    routines,
    built_in: builtIn,
    animations,
    sounds,
  } = robot.description;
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
    ...[...routines, ...builtIn].map(
      /** @returns {Move} */
      (routine) => ({
        name: builtIn.includes(routine) ? builtInName(robot, routine) : routine,
        routine,
        icon: "playlist-play",
        call: ["play_routine", { routine, wait: false }],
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
 * Name the animation whose number is in a field.
 * @param {Robot} robot
 * @param {HTMLInputElement} number
 */
function nameField(robot, number) {
  const name = html("input", { type: "text", maxlength: 60, autocomplete: "off" });
  const save = html("button", { class: "chip main" }, "Save name");
  const form = html("form", { class: "row naming", hidden: true }, name, save);
  const opener = button(
    { class: "chip", "aria-label": "Name this animation", "aria-expanded": "false" },
    () => show(Boolean(form.hidden) && number.reportValidity()),
    icon("pencil-outline"),
    "Name",
  );

  /** @param {boolean} open */
  function show(open) {
    const { animations } = robot.description;
    const label = `Name of animation ${number.value}`;
    set(name, { "aria-label": label, placeholder: label });
    name.value = animations.find((a) => a.value === number.valueAsNumber)?.name ?? "";
    form.hidden = !open;
    set(opener, { "aria-expanded": String(open) });
    if (open) name.focus();
  }

  // A name that was typed for one number is not for the next.
  number.addEventListener("input", () => show(false));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const fields = { number: number.valueAsNumber, name: name.value };
    if (await robot.request("name_animation", fields)) show(false);
  });
  return { opener, form };
}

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
  const naming = nameField(robot, number);
  const form = html(
    "form",
    { class: "row" },
    html("span", { class: "name" }, "Animation"),
    number,
    html("button", { class: "chip" }, icon("play"), "Play"),
    naming.opener,
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    robot.act("play_animation", { animation: number.valueAsNumber, wait: false });
  });
  return html("div", { class: "slot" }, form, naming.form);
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
          const current = move.call && (move.routine ?? move.name) === playing;
          set(chip, { "aria-current": current && "true" });
        }
      },
    };
  },
};
