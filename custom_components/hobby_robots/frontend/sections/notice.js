/** Says why the robot cannot be used, and what to do about it. */

import { button, html } from "../dom.js";

/** @import { Robot } from "../robot.js" */

/** @param {Robot} robot */
function advice(robot) {
  const { status, fault, may_control: mayControl } = robot.description;
  switch (status) {
    case "loading":
      return "";
    case "missing":
      return robot.deviceId
        ? "This robot is no longer set up. Edit the card to choose another."
        : "Add a robot to the Hobby Robots integration, and choose it in this card.";
    case "not_loaded":
      return "This robot is still starting, or is disabled in Devices & services.";
    case "off":
      if (robot.mayBeMoving) {
        return `It was lost while it drove. Pick it up or switch it off. ${fault ?? ""}`;
      }
      return fault ?? "Switch it on and close its phone app. It connects by itself.";
    case "released":
      return "Its Connection switch is off.";
    default:
      return mayControl ? "" : "You may stop this robot, but not control it.";
  }
}

/** @param {Robot} robot */
function canTakeBack(robot) {
  const { status, may_control: mayControl } = robot.description;
  return status === "released" && mayControl && robot.has("connection");
}

/** @type {import("../slot.js").Section} */
export const notice = {
  shape: (robot) => advice(robot) && [advice(robot), canTakeBack(robot)],

  build: (robot) => ({
    element: html(
      "div",
      { class: "notice" },
      html("span", {}, advice(robot)),
      canTakeBack(robot) &&
        button({ class: "chip" }, () => robot.use("connection", "turn_on"), "Connect"),
    ),
    update() {},
  }),
};
