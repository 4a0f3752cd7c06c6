/** The joystick and the live picture, side by side. */

export const STAGE = `
.stage { display: flex; align-items: center; justify-content: center; gap: 12px; }
.stage:not(:has(.joystick, .picture)) { display: none; }

.joystick { position: relative; flex: 0 1 176px; min-width: 0; }
.joystick:has(.lift) { flex-basis: 212px; flex-shrink: 0.3; padding-right: 52px; }
.pad, .lift {
  position: relative;
  border-radius: 999px;
  background: var(--well);
  color: var(--secondary-text-color);
  cursor: grab;
  touch-action: none;
  user-select: none;
  -webkit-user-select: none;
  -webkit-touch-callout: none;
  -webkit-tap-highlight-color: transparent;
  --mdc-icon-size: 22px;
}
.pad { aspect-ratio: 1; }
.lift { position: absolute; inset: 0 0 0 auto; width: 44px; }
:is(.pad, .lift) > * { position: absolute; left: 50%; top: 50%; translate: -50% -50%; }
:is(.pad, .lift) > :nth-child(1) { top: 14%; }
.pad > :nth-child(2) { left: 86%; }
.pad > :nth-child(3), .lift > :nth-child(2) { top: 86%; }
.pad > :nth-child(4) { left: 14%; }
.knob {
  width: 36%;
  height: 36%;
  border-radius: 50%;
  background: var(--accent);
  box-shadow: 0 1px 4px rgb(0 0 0 / 30%);
  transition: left 120ms, top 120ms;
}
.lift .knob { width: 36px; height: 36px; }
.held { background: var(--tint); cursor: grabbing; }
.held .knob { transition: none; }
.pad[aria-disabled="true"], [aria-disabled="true"] + .lift { opacity: 0.45; cursor: not-allowed; touch-action: auto; }
.gamepad {
  position: absolute;
  left: -6px;
  bottom: -6px;
  width: 32px;
  height: 32px;
  background: var(--well);
  color: var(--secondary-text-color);
}
.gamepad[aria-pressed="true"] { background: var(--tint); color: var(--accent); }

.picture {
  display: flex;
  flex: 1 1 176px;
  flex-direction: column;
  align-self: stretch;
  min-width: 0;
  min-height: 140px;
  overflow: hidden;
  padding: 8px;
  border-radius: var(--radius);
  background: var(--well);
}
.stage:not(:has(.joystick)) .picture { min-height: 176px; }
.picture svg { flex: 1 1 0; width: 100%; min-height: 0; overflow: visible; }
.picture[data-blank] svg { opacity: 0.3; }
.caption { padding-top: 4px; color: var(--secondary-text-color); text-align: center; }
.picture path { stroke-linecap: round; stroke-linejoin: round; }
.turns { transition: transform 400ms ease-out; }
.body { fill: var(--accent); }
.dark { fill: var(--secondary-text-color); }
.hole { fill: var(--card-background-color); }
.floor { fill: none; stroke: var(--well-strong); stroke-width: 2; }
.link { stroke: var(--accent); stroke-width: 7; }
.finger { fill: none; stroke: var(--secondary-text-color); stroke-width: 2.5; }
.beam { fill: var(--accent); opacity: 0.2; }
.echo { fill: none; stroke: var(--accent); stroke-width: 2.5; }
.feeler { fill: none; stroke: var(--well-strong); stroke-width: 3; }
.line, .glow { fill: white; opacity: 0.45; }
.line[data-on] { fill: black; opacity: 0.85; }
.glow[data-on] { fill: var(--amber-color, #ffc107); opacity: 1; }
.beam[data-near], [data-alarm] .body { fill: var(--danger); }
.echo[data-near], .feeler[data-on] { stroke: var(--danger); }
`;
