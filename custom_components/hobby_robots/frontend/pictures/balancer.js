/** A two-wheeler from the side, facing right, with what is in front of it. */

import { set, svg } from "../dom.js";
import { clearance, inWords } from "./readings.js";

/** @import { Robot } from "../robot.js" */

/** @type {Record<string, number>} Degrees forward, for toys that report no angle. */
const POSTURE_TILTS = {
  face_down: 90,
  stuck_face_down: 90,
  face_down_on_tray: 60,
  on_back: -90,
  on_kickstand: -25,
  sleeping: -25,
  handstand: 105,
};
const READINGS = ["posture", "tilt", "lean", "distance", "radar"];
const AXLE_Y = 78;

/** @param {Robot} robot */
function tiltOf(robot) {
  const measured = robot.number("tilt");
  if (measured !== undefined) return Math.max(-90, Math.min(measured, 90));
  // A MiP's lean is negative with the weight in front.
  return POSTURE_TILTS[robot.state("posture") ?? ""] ?? -(robot.number("lean") ?? 0);
}

/** @type {import("../sections/picture.js").Picture} */
export const balancer = {
  suits: (robot) => robot.has("tilt") || robot.has("posture"),

  draw(robot) {
    const body = svg(
      "g",
      { class: "turns" },
      svg("rect", { class: "body", x: -9, y: -36, width: 18, height: 40, rx: 7 }),
      svg("rect", { class: "body", x: -9, y: -53, width: 23, height: 15, rx: 6 }),
      svg("circle", { class: "hole", cx: 7, cy: -46.5, r: 2.2 }),
    );
    const figure = svg(
      "g",
      { class: "turns" },
      body,
      svg("circle", { class: "dark", r: 13 }),
      svg("circle", { class: "hole", r: 4 }),
    );
    const beam = svg("path", { class: "beam" });
    const wall = svg("path", { class: "echo" });

    return {
      shapes: [svg("path", { class: "floor", d: "M6 92H94" }), beam, wall, figure],
      update() {
        const tilt = tiltOf(robot);
        const lying = Math.abs(tilt) > 45;
        const standing = robot.has("distance") ? 28 : 50;
        const x = lying ? 50 - Math.sign(tilt) * 20 : standing;
        const y = AXLE_Y - (robot.state("posture") === "picked_up" ? 16 : 0);
        figure.style.transform = `translate(${x}px, ${y}px)`;
        body.style.transform = `rotate(${tilt}deg)`;
        set(figure, { "data-alarm": robot.state("fallen") === "on" });

        const ahead = lying ? undefined : clearance(robot);
        const far = 48 + (ahead?.part ?? 0) * 44;
        const spread = (far - 38) / 4;
        const look = { display: !ahead && "none", "data-near": ahead?.near };
        set(beam, { d: `M38 55L${far} ${55 - spread}v${2 * spread}z`, ...look });
        set(wall, { d: `M${far} 36V86`, ...look });

        const caption = [
          robot.worded("posture"),
          robot.state("tilt") && `${robot.label("tilt")} ${robot.worded("tilt")}`,
          robot.worded("distance"),
        ];
        return {
          caption: caption.filter(Boolean).join(" · "),
          label: inWords(robot, READINGS),
        };
      },
    };
  },
};
