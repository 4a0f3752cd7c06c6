/** The buttons that add, change and play the draft's frames. */

import { button, html, icon, set, write } from "../dom.js";
import { Recorder } from "./recorder.js";

/** @import { Robot } from "../robot.js" */
/** @import { Frame, Part } from "../types.js" */
/** @import { Draft } from "./draft.js" */

const NEW_FRAME_S = 1;
// A frame's own time is from the frame before, and the robot may be anywhere.
const APPROACH_S = 2;
const SLOW_PERCENT = 40;

/**
 * @param {Robot} robot
 * @param {string} label
 * @param {string} symbol
 * @param {() => unknown} press
 * @param {string} text What is shown of the label.
 */
function tool(robot, label, symbol, press, text = label) {
  async function pressed() {
    await press();
    robot.changed();
  }
  const attributes = { class: "chip", "aria-label": label, title: label };
  return button(attributes, pressed, icon(symbol), text && html("span", {}, text));
}

/**
 * @param {Robot} robot
 * @param {Pick<Draft, "name" | "units">} draft
 * @param {Frame[]} frames
 */
function tryOut(robot, { name, units }, frames, options = {}) {
  const draft = { name: name.trim() || "New routine", units, frames };
  return robot.request("try_routine", { draft, ...options });
}

/**
 * Ask for the pose, and give it only if the draft is still where it was.
 * @param {Robot} robot
 * @param {Draft} draft
 * @param {(positions: Record<string, number>) => void} take
 */
async function withPose(robot, draft, take) {
  const { opened } = draft;
  const answer = await robot.request("pose");
  if (answer && opened === draft.opened) {
    take(/** @type {Record<string, number>} */ (answer.result));
  }
}

/**
 * The selected frame, with the joints where the frames before it have left them.
 * @param {Draft} draft
 * @returns {Frame | undefined} Nothing, if it is a pause with nowhere to go.
 */
function destination({ frame, frames, selected }) {
  if (!frame || frame.drive || frame.animation !== undefined) return frame;
  const poses = frames.slice(0, selected + 1).map((each) => each.positions);
  if (!poses.some(Boolean)) return frame.sound || frame.lamp ? frame : undefined;
  return { ...frame, duration: APPROACH_S, positions: Object.assign({}, ...poses) };
}

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @returns {Part}
 */
export function frameTools(robot, draft) {
  function goTo() {
    const frame = destination(draft);
    const name = `frame ${draft.selected + 1}`;
    return frame && tryOut(robot, { name, units: draft.units }, [frame]);
  }
  function replace() {
    const { frame } = draft;
    return withPose(robot, draft, (positions) => {
      if (draft.frame === frame) draft.edit({ positions });
    });
  }
  const go = tool(robot, "Go to this frame", "ray-start-arrow", goTo, "Go to");
  const repose = tool(robot, "Replace with this pose", "refresh", replace, "Replace");
  const up = tool(robot, "Move frame up", "arrow-up", () => draft.move(-1), "");
  const down = tool(robot, "Move frame down", "arrow-down", () => draft.move(1), "");
  const remove = tool(
    robot,
    "Delete frame",
    "delete-outline",
    () => draft.remove(),
    "",
  );
  const { teaching } = robot.description;
  return {
    element: html("div", { class: "tools" }, go, teaching && repose, up, down, remove),
    update() {
      go.disabled = !robot.usable || !destination(draft);
      repose.disabled = !robot.usable;
      up.disabled = draft.selected < 1;
      down.disabled = draft.selected >= draft.frames.length - 1;
    },
  };
}

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @param {() => void} showJoystick
 * @returns {Part & { recording: () => boolean }}
 */
export function addingTools(robot, draft, showJoystick) {
  /** @type {Recorder | undefined} */
  let recorder;
  let nothingRecorded = false;
  function finish() {
    const frames = recorder?.finish();
    recorder = undefined;
    nothingRecorded = frames?.length === 0;
    if (frames?.length) draft.insert(...frames);
  }
  function begin() {
    recorder = new Recorder(robot);
    showJoystick();
  }

  const { teaching, wheels } = robot.description;
  const pose = tool(robot, "Add this pose", "plus", () =>
    withPose(robot, draft, (positions) =>
      draft.insert({ duration: NEW_FRAME_S, positions }),
    ),
  );
  const blank = tool(robot, "Add a frame", "playlist-plus", () =>
    draft.insert({ duration: NEW_FRAME_S }),
  );
  const record = tool(robot, "Record", "record", begin);
  const end = tool(robot, "Finish recording", "check", finish);
  set(end, { class: "chip recording" });
  const hint = html("p", { role: "status" });

  const listening = new AbortController();
  const { signal } = listening;
  robot.events.addEventListener(
    "press",
    (event) => recorder?.hear(/** @type {CustomEvent<string>} */ (event).detail),
    { signal },
  );
  robot.events.addEventListener(
    "stop",
    () => {
      finish();
      robot.changed();
    },
    { signal },
  );

  const buttons = [teaching && pose, blank, wheels && record, end];
  return {
    element: html(
      "div",
      { class: "slot" },
      html("div", { class: "tools" }, ...buttons),
      hint,
    ),
    recording: () => Boolean(recorder),
    update() {
      recorder?.look();
      pose.disabled = record.disabled = !robot.usable;
      pose.hidden = blank.hidden = record.hidden = Boolean(recorder);
      end.hidden = !recorder;
      const idle = nothingRecorded ? "Nothing was recorded." : "";
      const busy = "Recording the joystick, sounds and lamp. Stop finishes it too.";
      write(hint, recorder ? busy : idle);
    },
    dispose() {
      listening.abort();
      finish();
    },
  };
}

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @returns {Part}
 */
export function playingTools(robot, draft) {
  let [slowly, looped] = [false, false];
  function playAll() {
    const options = { speed: slowly ? SLOW_PERCENT : 100, repeat: looped ? 0 : 1 };
    return tryOut(robot, draft, draft.frames, options);
  }
  const play = tool(robot, "Play these frames", "play", playAll, "Play");
  const slow = tool(robot, "Slowly", "tortoise", () => {
    slowly = !slowly;
  });
  const loop = tool(robot, "Loop", "repeat", () => {
    looped = !looped;
  });
  const undo = tool(robot, "Undo", "undo", () => draft.undo(), "");
  return {
    element: html("div", { class: "tools" }, play, slow, loop, undo),
    update() {
      play.disabled = !robot.usable || !draft.frames.length;
      undo.disabled = !draft.canUndo;
      set(slow, { "aria-pressed": String(slowly) });
      set(loop, { "aria-pressed": String(looped) });
    },
  };
}
