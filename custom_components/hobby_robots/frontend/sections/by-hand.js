/** Records a routine by hand: it warns, counts down, and says when to let go. */

import { DOMAIN } from "../config.js";
import { button, html, icon, set, write } from "../dom.js";

/** @import { Robot } from "../robot.js" */
/** @import { Part, Refusal } from "../types.js" */

/**
 * @typedef {object} Outcome
 * @property {{ name: string }} [saved]
 * @property {Refusal} [error]
 */

const COUNTDOWN_S = 3;
const LIMIT_S = 120;
const SAVED_SHOWN_MS = 15_000;
const ACTIONS = { idle: "OK", warning: "Cancel", recording: "Finish", holding: "" };
const NAME_TAKEN = { message: "A routine already has that name. Choose another." };
const WARNING =
  `The servos go limp ${COUNTDOWN_S} seconds after you press, and an arm falls ` +
  "unless you hold it. Keep holding until it is stiff again. It records for " +
  `${LIMIT_S / 60} minutes at most.`;

/**
 * Record until a stop, or until this page stops listening.
 * @param {Robot} robot
 * @param {object} fields
 * @param {(outcome: Outcome) => void} ended
 * @returns {() => void} The way to stop listening.
 */
function record(robot, fields, ended) {
  const { connection } = robot.hass;
  let over = false;
  const subscribed = connection.subscribeMessage(
    end,
    { type: `${DOMAIN}/record`, device_id: robot.deviceId, fields },
    // A new socket must never release the arm again.
    { resubscribe: false },
  );
  subscribed.catch((error) => end({ error }));

  /** An id from a socket that has closed may be another subscription's on the next. */
  function lost() {
    over = true;
    end({});
  }
  /** @param {Outcome} outcome */
  function end(outcome) {
    leave();
    ended(outcome);
  }
  function leave() {
    connection.removeEventListener("disconnected", lost);
    if (!over) subscribed.then((unsubscribe) => unsubscribe()).catch(() => undefined);
    over = true;
  }
  connection.addEventListener("disconnected", lost);
  return leave;
}

/** @param {Robot} robot */
const gripperOf = (robot) =>
  robot.description.joints.find(({ part }) => part === "gripper");

/** @type {import("../slot.js").Section} */
export const byHand = {
  // A new shape would end the recording in hand.
  shape: (robot) => robot.description.may_record,

  build(robot) {
    const name = html("input", {
      type: "text",
      required: true,
      autocomplete: "off",
      placeholder: "Name of the new routine",
      "aria-label": "Name of the recording",
    });
    const stiff = html("input", { type: "checkbox" });
    const gripper = html("label", { class: "row" }, stiff, "Keep the gripper stiff");
    // In no form, so that the Enter key after the name does not drop the arm.
    const fields = html(
      "fieldset",
      { class: "by-hand" },
      html("p", {}, WARNING),
      html("div", { class: "row" }, name),
      gripper,
      button({ class: "chip" }, begin, icon("record"), "Release and record"),
    );
    /** @type {(() => void) | undefined} */
    let leave;

    function update() {
      const { recording } = robot.description;
      fields.disabled = !robot.usable || recording !== "idle" || leave !== undefined;
      gripper.hidden = !gripperOf(robot);
    }

    /** @param {Outcome} outcome */
    function ended({ saved, error }) {
      leave = undefined;
      if (saved) {
        name.value = "";
        robot.recorded = `Saved as ${saved.name}. It is stiff, and you can let go.`;
        // It may be released again by then.
        setTimeout(() => {
          robot.recorded = "";
          robot.changed();
        }, SAVED_SHOWN_MS);
      }
      if (error?.translation_key === "routine_exists") robot.report(NAME_TAKEN);
      else if (error) robot.report(error);
      robot.changed();
    }

    function begin() {
      if (leave || !name.reportValidity()) return;
      const others = robot.description.joints.filter((it) => it !== gripperOf(robot));
      const asked = {
        name: name.value,
        countdown: COUNTDOWN_S,
        duration: LIMIT_S,
        confirm: true,
        ...(stiff.checked && { servos: others.map(({ id }) => id) }),
      };
      leave = record(robot, asked, ended);
      robot.dismiss();
    }

    return {
      element: html(
        "details",
        {},
        html("summary", {}, "Record by hand", icon("chevron-down")),
        fields,
      ),
      update,
      dispose: () => leave?.(),
    };
  },
};

/** @param {Robot} robot */
function advice(robot) {
  const phase = robot.description.recording;
  if (!phase || phase === "idle") return "";
  if (!robot.available) {
    return "Out of reach, and it may be limp. Support it, or lay it down.";
  }
  return {
    warning: "Take hold of it. It is about to go limp.",
    recording: "Recording. Move it by hand, and do not let go.",
    holding: "Keep holding it while it stiffens.",
  }[phase];
}

/**
 * Tells everyone who has the card open, however the recording was begun.
 * @param {Robot} robot
 * @returns {Part}
 */
export function limpWarning(robot) {
  const words = html("span", { "aria-live": "assertive" });
  const press = () => (advice(robot) ? robot.stop() : robot.dismiss());
  const action = button({ class: "chip" }, press);
  const element = html(
    "div",
    { class: "limp" },
    icon("hand-back-right"),
    words,
    action,
  );
  return {
    element,
    update() {
      const warning = advice(robot);
      // What was true after the last recording must not come back after the next.
      if (robot.description.recording === "warning") robot.recorded = "";
      const label = ACTIONS[robot.description.recording ?? "idle"];
      set(element, { hidden: !(warning || robot.recorded), "data-safe": !warning });
      write(words, warning || robot.recorded);
      write(action, label);
      action.hidden = !label || (!robot.available && warning !== "");
    },
  };
}
