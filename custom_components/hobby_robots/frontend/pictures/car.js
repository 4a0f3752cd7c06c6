/** A car from above, with its distance, line, obstacle and light sensors. */

import { set, svg } from "../dom.js";
import { clearance, inWords } from "./readings.js";

const LINES = ["outer_left", "inner_left", "inner_right", "outer_right"];
const NOSE = 56;

/** @type {import("../sections/picture.js").Picture} */
export const car = {
  suits: (robot) => robot.has("distance") || robot.has("line_inner_left"),

  draw(robot) {
    const beam = svg("path", { class: "beam" });
    const echo = svg("path", { class: "echo" });
    /** @type {Record<string, SVGElement>} */
    const sensors = {
      obstacle_left: svg("path", { class: "feeler", d: "M24 60a15 15 0 0 1 9-9" }),
      obstacle_right: svg("path", { class: "feeler", d: "M76 60a15 15 0 0 0-9-9" }),
      light_left: svg("circle", { class: "glow", cx: 43, cy: 76, r: 3 }),
      light_right: svg("circle", { class: "glow", cx: 57, cy: 76, r: 3 }),
    };
    LINES.forEach((place, index) => {
      const box = { x: 38.5 + index * 6, y: 61, width: 5, height: 7, rx: 1.5 };
      sensors[`line_${place}`] = svg("rect", { class: "line", ...box });
    });
    const wheels = [27, 66].flatMap((x) =>
      [63, 82].map((y) =>
        svg("rect", { class: "dark", x, y, width: 7, height: 14, rx: 2.5 }),
      ),
    );
    const body = svg("rect", {
      class: "body",
      x: 35,
      y: 57,
      width: 30,
      height: 40,
      rx: 7,
    });

    return {
      shapes: [beam, echo, ...wheels, body, ...Object.values(sensors)],
      update() {
        const ahead = clearance(robot);
        const radius = 8 + (ahead?.part ?? 0) * 44;
        const [dx, dy] = [radius * Math.sin(0.45), radius * Math.cos(0.45)];
        const arc = `M${50 - dx} ${NOSE - dy}a${radius} ${radius} 0 0 1 ${2 * dx} 0`;
        const look = { display: !ahead && "none", "data-near": ahead?.near };
        set(beam, { d: `${arc}L50 ${NOSE}z`, ...look });
        set(echo, { d: arc, ...look });
        for (const [key, shape] of Object.entries(sensors)) {
          set(shape, {
            display: !robot.has(key) && "none",
            "data-on": robot.state(key) === "on",
          });
        }
        const label = inWords(robot, ["distance", ...Object.keys(sensors)]);
        return { caption: robot.worded("distance") || (label && "No distance"), label };
      },
    };
  },
};
