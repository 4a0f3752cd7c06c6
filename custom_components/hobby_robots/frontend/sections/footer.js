/** The stop button and the last error, which stay in view beside the controls. */

import { button, html, icon, set, write } from "../dom.js";
import { limpWarning } from "./by-hand.js";

/** @type {import("../slot.js").Section} */
export const footer = {
  shape: (robot) => robot.description.status !== "missing",

  build(robot) {
    async function press() {
      await robot.stop();
      // The button can be the last thing on the screen.
      if (robot.error) error.scrollIntoView({ block: "nearest" });
    }
    const label = html("span");
    // Never disabled: the card may be wrong about the robot being off.
    const stop = button({ class: "stop" }, press, icon("stop"), label);
    // A second finger makes no click while the first is on the joystick.
    stop.addEventListener("pointerdown", (event) => {
      if (!event.isPrimary) robot.stop();
    });
    const message = html("span", { role: "alert" });
    const error = html(
      "div",
      { class: "error" },
      icon("alert-circle-outline"),
      message,
      button(
        { class: "round", "aria-label": "Dismiss" },
        () => robot.dismiss(),
        icon("close"),
      ),
    );
    const limp = limpWarning(robot);
    return {
      element: html("footer", {}, limp.element, stop, error),
      update() {
        limp.update();
        write(label, `Stop ${robot.name}`);
        set(error, { hidden: !robot.error });
        write(message, robot.error);
      },
    };
  },
};
