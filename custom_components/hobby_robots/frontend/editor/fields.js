/** The fields of the selected frame: its time, and whatever the robot can do in it. */

import { html, icon, set } from "../dom.js";
import { COLOURS } from "../sections/controls.js";
import { animationName, colourName, DIRECTIONS, soundName } from "./wording.js";

/** @import { Robot } from "../robot.js" */
/** @import { Frame, Part } from "../types.js" */
/** @import { Draft } from "./draft.js" */

const LONGEST_S = 300;
const LONGEST_DRIVE_S = 30;
const USUAL_SPEED = 50;

/**
 * @param {string} name
 * @param {Element[]} controls
 */
const row = (name, ...controls) =>
  html("div", { class: "row" }, html("span", { class: "name" }, name), ...controls);

/**
 * A number that is taken as it is typed, so that no tap is spent on leaving it.
 * @param {import("../dom.js").Attributes} attributes
 * @param {() => number | undefined} read
 * @param {(value: number) => void} take
 */
function numberField(attributes, read, take) {
  const input = html("input", { type: "number", inputmode: "decimal", ...attributes });
  function show() {
    shown = read();
    input.value = String(shown ?? "");
  }
  /** @type {number | undefined} Text that is half typed stands until this changes. */
  let shown;
  input.addEventListener("input", () => {
    if (!input.validity.valid) return;
    shown = input.valueAsNumber;
    take(shown);
  });
  input.addEventListener("blur", show);
  return { element: input, update: () => read() === shown || show() };
}

/**
 * A list of choices, which also shows a value that is not among them.
 * @template T
 * @param {string} name
 * @param {object} how
 * @param {() => T[]} how.values
 * @param {(value: T) => string} how.word
 * @param {() => T | undefined} how.read
 * @param {(value: T | undefined) => void} how.take
 * @returns {Part}
 */
function choiceField(name, { values, word, read, take }) {
  const select = html("select", { "aria-label": name });
  let shown = "";
  select.addEventListener("change", () =>
    take(select.value ? JSON.parse(select.value) : undefined),
  );
  return {
    element: html("div", { class: "select" }, select, icon("menu-down")),
    update() {
      const chosen = JSON.stringify(read()) ?? "";
      const all = new Set([...values().map((each) => JSON.stringify(each)), chosen]);
      all.delete("");
      if (shown === `${chosen} ${[...all]}`) return;
      shown = `${chosen} ${[...all]}`;
      select.replaceChildren(
        html("option", { value: "" }, "—"),
        ...[...all].map((value) => html("option", { value }, word(JSON.parse(value)))),
      );
      select.value = chosen;
    },
  };
}

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @returns {Part}
 */
export function frameFields(robot, draft) {
  const { editor, animation_numbers: numbers } = robot.description;
  /** @type {Draft["edit"]} */
  function edit(parts, typing) {
    draft.edit(parts, typing);
    robot.changed();
  }

  const seconds = numberField(
    { "aria-label": "Seconds", min: 0, step: "any", required: true },
    () => draft.frame?.duration,
    (duration) => edit({ duration }, "duration"),
  );
  const direction = choiceField("Drive", {
    values: () => Object.keys(DIRECTIONS),
    word: (way) => DIRECTIONS[way] ?? way,
    read: () => draft.frame?.drive?.direction,
    take(way) {
      const speed = draft.frame?.drive?.speed ?? USUAL_SPEED;
      edit({ drive: way ? { direction: way, speed } : undefined });
    },
  });
  const speed = numberField(
    { "aria-label": "Speed in percent", min: 1, max: 100, step: "any", required: true },
    () => draft.frame?.drive?.speed,
    (speed) => {
      const drive = draft.frame?.drive;
      if (drive) edit({ drive: { ...drive, speed } }, "speed");
    },
  );
  const sound = choiceField("Sound", {
    /** @returns {NonNullable<Frame["sound"]>[]} */
    values: () => editor?.sounds.map(({ value }) => value) ?? [],
    word: (value) => soundName(robot, value),
    read: () => draft.frame?.sound,
    take: (sound) => edit({ sound }),
  });
  const lamp = choiceField("Lamp", {
    values: () => [...Object.values(COLOURS), [0, 0, 0]],
    word: colourName,
    read: () => draft.frame?.lamp,
    take: (lamp) => edit({ lamp }),
  });
  const animation = choiceField("Animation", {
    values() {
      const named = robot.description.animations.map(({ value }) => value);
      const [first, last] = numbers ?? [0, -1];
      return [
        ...named,
        ...Array.from({ length: last - first + 1 }, (_, n) => first + n),
      ];
    },
    word: (value) => animationName(robot, value),
    read: () => draft.frame?.animation,
    take: (animation) => edit({ animation }),
  });

  const speedRow = row("Speed, %", speed.element);
  const animationRow = row("Animation", animation.element);
  /** @type {Record<string, Element[]>} */
  const rows = {
    drive: [row("Drive", direction.element), speedRow],
    sound: [row("Sound", sound.element)],
    animation: [animationRow],
    lamp: [row("Lamp", lamp.element)],
  };
  return {
    element: html(
      "div",
      { class: "slot" },
      row("Seconds", seconds.element),
      ...(editor?.parts ?? []).flatMap((part) => rows[part] ?? []),
    ),
    update() {
      const drives = Boolean(draft.frame?.drive);
      speedRow.hidden = !drives;
      // An animation moves the whole robot, so it shares a frame with no other movement.
      const moves = drives || Boolean(draft.frame?.positions);
      animationRow.hidden = moves && draft.frame?.animation === undefined;
      set(seconds.element, { max: drives ? LONGEST_DRIVE_S : LONGEST_S });
      for (const field of [seconds, direction, speed, sound, lamp, animation]) {
        field.update();
      }
    },
  };
}
