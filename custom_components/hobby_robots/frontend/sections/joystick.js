/** The joystick's pad, and all that lets go of it on the user's behalf. */

import { button, html, icon, set } from "../dom.js";
import { offerGamepad } from "../driving/gamepad.js";
import { followKeys } from "../driving/keys.js";
import { followPointer, TRAVEL } from "../driving/pointer.js";
import { CENTRE, Stick } from "../driving/stick.js";

const HELP =
  "Hold the arrow keys to drive, with Shift for full speed. Space stops the robot.";

/** @type {import("../slot.js").Section} */
export const joystick = {
  shape: (robot) => robot.description.wheels,

  build(robot) {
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
      ...["chevron-up", "rotate-right", "chevron-down", "rotate-left"].map(icon),
      knob,
    );
    const stick = new Stick(robot, () => {
      const { ahead, right } = stick.position;
      knob.style.left = `${50 + 50 * TRAVEL * right}%`;
      knob.style.top = `${50 - 50 * TRAVEL * ahead}%`;
      pad.classList.toggle("held", stick.position !== CENTRE);
    });
    const stop = () => robot.stop();
    followPointer(pad, stick);
    followKeys(pad, stick, stop);

    const gamepad = offerGamepad({ stick, stop, changed: showGamepad });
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

    const help = html("span", { id: "joystick-help", hidden: true }, HELP);
    return {
      element: html("div", { class: "joystick" }, pad, help, gamepadButton),
      update() {
        set(pad, {
          "aria-label": `Drive ${robot.name}`,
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
