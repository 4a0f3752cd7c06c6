/** The routine editor. */

import { html, icon, write } from "../dom.js";
import { draftOf } from "../editor/draft.js";
import { frameFields } from "../editor/fields.js";
import { frameList } from "../editor/list.js";
import { opening } from "../editor/opening.js";
import { saving } from "../editor/saving.js";
import { addingTools, frameTools, playingTools } from "../editor/tools.js";

/** @import { Robot } from "../robot.js" */

/** @param {Robot} robot */
function firstSteps({ description: { teaching, wheels } }) {
  if (!teaching) return "Record the joystick, sounds and lamp, or add frames by hand.";
  const pose = teaching.goes_limp ? "their pose" : "the pose";
  const record = wheels ? " Or record the joystick." : "";
  return `Set the sliders, add ${pose}, and repeat.${record}`;
}

/** @type {import("../slot.js").Section} */
export const editor = {
  shape: ({ description }) => description.editor && [description.editor],

  build(robot) {
    const draft = draftOf(robot.deviceId);
    function showJoystick() {
      const pad = element.closest("ha-card")?.querySelector(".pad");
      pad?.scrollIntoView({ block: "center" });
    }
    const choice = opening(robot, draft);
    const list = frameList(robot, draft);
    const tools = frameTools(robot, draft);
    const fields = frameFields(robot, draft);
    const adding = addingTools(robot, draft, showJoystick);
    const playing = playingTools(robot, draft);
    const keeping = saving(robot, draft);
    const parts = [adding, choice, list, tools, fields, playing, keeping];

    const help = html("p", {}, firstSteps(robot));
    const heading = html("legend");
    const frame = html(
      "fieldset",
      { class: "frame" },
      heading,
      tools.element,
      fields.element,
    );
    // A recording goes into the draft as it was when the recording began.
    const above = html("fieldset", {}, choice.element);
    const below = html(
      "fieldset",
      {},
      list.element,
      frame,
      playing.element,
      keeping.element,
    );
    const element = html(
      "details",
      { class: "editor", open: !robot.description.wheels || draft.unsaved },
      html("summary", {}, "Routine editor", icon("chevron-down")),
      html("div", { class: "column" }, above, adding.element, help, below),
    );
    return {
      element,
      update() {
        for (const part of parts) part.update();
        above.disabled = below.disabled = adding.recording();
        help.hidden = draft.frames.length > 0 || adding.recording();
        frame.hidden = !draft.frame;
        write(heading, `Frame ${draft.selected + 1}`);
      },
      dispose() {
        for (const part of parts) part.dispose?.();
      },
    };
  },
};
