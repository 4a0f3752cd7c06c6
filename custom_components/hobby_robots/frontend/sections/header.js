/** The robot's name, what it is doing, and its battery. */

import { html, icon, set, write } from "../dom.js";

/** @import { Robot } from "../robot.js" */

const STATUSES = {
  loading: "Loading…",
  missing: "Not found",
  not_loaded: "Not loaded",
  off: "Switched off",
  released: "Left to its phone app",
  resting: "Ready, connects when used",
  connected: "Connected",
};
/** @type {Record<string, string>} */
const DIRECTIONS = {
  forward: "Driving forward",
  backward: "Driving backward",
  left: "Bearing left",
  right: "Bearing right",
  spin_left: "Spinning left",
  spin_right: "Spinning right",
  tip: "Moving its tip",
  tip_blocked: "It reaches no further that way",
};
const PHASES = {
  idle: "",
  warning: "About to go limp",
  recording: "Recording by hand",
  holding: "Stiffening",
};
const LOW_PERCENT = 15;

/** @param {Robot} robot */
function activity(robot) {
  const { status, fault } = robot.description;
  if (!robot.hass.connected) return "No connection to Home Assistant";
  if (!robot.available && robot.mayBeMoving) return "Out of reach, may still be moving";
  if (fault) return "Not connected";
  if (status === "resting" && robot.direction) return "Connecting…";
  const phase = robot.available && PHASES[robot.description.recording ?? "idle"];
  if (phase) return phase;
  if (robot.mayBeMoving && !robot.direction) return "May be moving";
  if (status !== "connected") return STATUSES[status];
  if (robot.direction) return DIRECTIONS[robot.direction] ?? "Driving";
  if (robot.state("fallen") === "on") return "Fallen over";
  const playing = robot.state("playing");
  if (playing && playing !== "idle") return `Playing ${playing}`;
  return robot.state("moving") === "on" ? "Moving" : STATUSES.connected;
}

/** @param {Robot} robot */
function batteryIcon(robot) {
  const percent = robot.number("battery");
  if (robot.state("charging") === "on") return "battery-charging";
  if (percent === undefined) return "flash";
  const tens = Math.round(percent / 10) * 10;
  if (tens >= 100) return "battery";
  return tens > 0 ? `battery-${tens}` : "battery-alert-variant-outline";
}

/** @type {import("../slot.js").Section} */
export const header = {
  shape: () => true,

  build(robot) {
    const badge = icon("robot");
    const name = html("h2");
    const status = html("div", { class: "status", role: "status" });
    const gauge = icon("battery");
    const charge = html("span");
    const battery = html("div", { class: "battery", role: "img" }, gauge, charge);
    const element = html(
      "header",
      {},
      html("div", { class: "badge" }, badge),
      html("div", { class: "titles" }, name, status),
      battery,
    );

    function update() {
      const arm = robot.description.joints.some(({ part }) => part === "shoulder");
      const awake = arm ? "mdi:robot-industrial" : "mdi:robot";
      const off = robot.description.status === "off";
      set(badge, { icon: off ? `${awake}-off` : awake });
      write(name, robot.name);
      write(status, activity(robot));

      const key = ["battery", "voltage", "reported_voltage"].find((each) =>
        robot.state(each),
      );
      const words = key ? robot.worded(key) : "";
      const charging = robot.state("charging") === "on";
      const low =
        robot.state("low_battery") === "on" ||
        (robot.number("battery") ?? 100) <= LOW_PERCENT;
      const remark = (charging && ", charging") || (low && ", low") || "";
      write(charge, words);
      set(gauge, { icon: `mdi:${batteryIcon(robot)}` });
      set(battery, {
        hidden: !key,
        "data-low": low && !charging,
        "aria-label": key && `${robot.label(key)} ${words}${remark}`,
      });
    }
    return { element, update };
  },
};
