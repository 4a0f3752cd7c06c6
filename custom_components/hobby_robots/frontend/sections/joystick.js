/** The joystick's pad, and all that lets go of it on the user's behalf. */

import { button, html, icon, set } from "../dom.js";
import { offerGamepad } from "../driving/gamepad.js";
import { followKeys } from "../driving/keys.js";
import { addLift } from "../driving/lift.js";
import { followPointer, TRAVEL } from "../driving/pointer.js";
import { CENTRE, Stick } from "../driving/stick.js";

const WHEELS = {
  verb: "Drive",
  help: "Hold the arrow keys to drive, with Shift for full speed. Space stops the robot.",
  icons: ["chevron-up", "rotate-right", "chevron-down", "rotate-left"],
};
const TIP = {
  verb: "Move the tip of",
  help:
    "Hold the arrow keys to move the tip, and Page Up or Page Down to raise or " +
    "lower it, with Shift for full speed. Space stops the robot.",
  icons: ["chevron-up", "chevron-right", "chevron-down", "chevron-left"],
};
// In the standard layout, the left and the right shoulder button.
const GRIPPER_BUTTONS = { open_gripper: 4, close_gripper: 5 };

/** @type {import("../slot.js").Section} */
export const joystick = {
  shape: ({ description }) => description.wheels ?? description.tip,

  build(robot) {
    const lifts = robot.description.tip;
    const kind = lifts ? TIP : WHEELS;
    const knob = html("div", { class: "knob" });
    const pad = html(
      "div",
      {
        class: "pad",
        // Screen readers pass the arrow keys only to an application.
        role: "application",
        "aria-roledescription": "joystick",
        "aria-describedby": "joystick-help",
        tabindex: 0,
      },
      ...kind.icons.map(icon),
      knob,
    );
    const stick = new Stick(robot, () => {
      const { ahead, right } = stick.position;
      knob.style.left = `${50 + 50 * TRAVEL * right}%`;
      knob.style.top = `${50 - 50 * TRAVEL * ahead}%`;
      pad.classList.toggle("held", stick.position !== CENTRE);
      lift?.show();
    });
    const stop = () => robot.stop();
    const lift = lifts ? addLift(stick) : undefined;
    followPointer(pad, lift?.pad ?? stick);
    followKeys(pad, stick, stop, lifts);

    const buttons = new Map(
      Object.entries(GRIPPER_BUTTONS).map(([key, number]) => [
        number,
        () => robot.has(key) && robot.use(key, "press"),
      ]),
    );
    const gamepad = offerGamepad({ stick, stop, lifts, buttons, changed: showGamepad });
    const gamepadButton = button(
      { class: "round gamepad", "aria-label": "Use the gamepad", title: "Gamepad" },
      gamepad.toggle,
      icon("controller"),
    );
    function showGamepad() {
      set(gamepadButton, {
        hidden: !gamepad.present,
        "aria-pressed": String(gamepad.mine),
      });
    }
    showGamepad();

    const listening = new AbortController();
    const { signal } = listening;
    const trip = () => stick.trip();
    robot.events.addEventListener("stop", trip, { signal });
    document.addEventListener("visibilitychange", trip, { signal });
    window.addEventListener("blur", trip, { signal });
    window.addEventListener("pagehide", trip, { signal });

    const help = html("span", { id: "joystick-help", hidden: true }, kind.help);
    return {
      element: html(
        "div",
        { class: "joystick" },
        pad,
        lift?.element,
        help,
        gamepadButton,
      ),
      update() {
        set(pad, {
          "aria-label": `${kind.verb} ${robot.name}`,
          "aria-disabled": String(!robot.usable),
        });
        if (!robot.usable) trip();
      },
      dispose() {
        listening.abort();
        gamepad.withdraw();
        trip();
      },
    };
  },
};
