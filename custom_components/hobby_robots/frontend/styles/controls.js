/** Buttons, fields and sliders, in the manner of a tile card's features. */

export const CONTROLS = `
fieldset {
  display: flex;
  flex-direction: column;
  gap: 8px;
  min-width: 0;
  margin: 0;
  padding: 0;
  border: 0;
}
fieldset:disabled { opacity: 0.45; }
button, input, select {
  margin: 0;
  padding: 0;
  border: 0;
  background: none;
  color: inherit;
  font: inherit;
  -webkit-tap-highlight-color: transparent;
}
button {
  display: inline-flex;
  align-items: center;
  justify-content: center;
  touch-action: manipulation;
}
:is(button, select, [type="range"]):enabled, summary { cursor: pointer; }
button:enabled:active { filter: brightness(0.9); }
/* What takes the focus is scrolled clear of the stop button. */
.row :is(button, input, select), summary { scroll-margin-bottom: 80px; }
:focus-visible { outline: 2px solid var(--primary-color); outline-offset: 1px; }

.row { display: flex; align-items: center; gap: 8px; min-height: 36px; }
.name {
  display: block;
  flex: 1;
  min-width: 0;
  overflow: hidden;
  text-align: start;
  text-overflow: ellipsis;
  white-space: nowrap;
}
button.name { align-self: stretch; }

.round { flex: none; width: 36px; height: 36px; border-radius: 50%; }
.round, .chip { --mdc-icon-size: 18px; }
.chips { display: flex; flex-wrap: wrap; align-content: start; gap: 6px; }
/* Half a row shows that there is more. */
.chips.many { height: 144px; overflow-y: auto; scrollbar-width: thin; }
.chips p { margin: 8px auto; color: var(--secondary-text-color); }
.chip {
  gap: 6px;
  max-width: 100%;
  height: 36px;
  padding: 0 12px;
  border-radius: var(--radius);
  background: var(--well);
  white-space: nowrap;
  outline-offset: -2px;
}
.chip:has(ha-icon) { padding-inline-start: 8px; }
.chip span { overflow: hidden; text-overflow: ellipsis; }
.chip ha-icon { color: var(--secondary-text-color); }
@media (hover: hover) {
  .chip:enabled:hover { background: var(--well-strong); }
}
.chip[aria-current], .chip.main { background: var(--tint); }
.chip[aria-current] ha-icon, .chip.main ha-icon { color: var(--accent); }

.swatches { display: flex; }
.swatch { width: 32px; height: 36px; border-radius: var(--radius); }
.swatch::before {
  content: "";
  width: 22px;
  height: 22px;
  border-radius: 50%;
  background: var(--swatch);
  box-shadow: inset 0 0 0 1px rgb(0 0 0 / 15%);
}
.swatch[aria-pressed="true"]::before {
  outline: 2px solid var(--primary-text-color);
  outline-offset: 2px;
}
.toggle {
  flex: none;
  justify-content: start;
  width: 52px;
  height: 32px;
  padding: 4px;
  border-radius: var(--radius);
  background: var(--well-strong);
}
.toggle::before {
  content: "";
  width: 24px;
  height: 24px;
  border-radius: calc(var(--radius) - 4px);
  background: var(--state-inactive-color, #9e9e9e);
  transition: margin 180ms;
}
.toggle[aria-checked="true"] { background: var(--tint); }
.toggle[aria-checked="true"]::before {
  margin-inline-start: 20px;
  background: var(--accent);
}

select, input:is([type="search"], [type="text"], [type="number"]) {
  min-width: 0;
  height: 36px;
  padding: 0 12px;
  border-radius: var(--radius);
  background: var(--well);
  appearance: none;
}
::placeholder { color: var(--secondary-text-color); }
[type="number"] { width: 72px; }
.select { position: relative; flex: 0 1 220px; max-width: 70%; }
.select select { width: 100%; padding-inline-end: 32px; text-overflow: ellipsis; }
.select ha-icon {
  position: absolute;
  inset-block-start: 6px;
  inset-inline-end: 6px;
  pointer-events: none;
}
option { background: var(--card-background-color); color: var(--primary-text-color); }

details { border-top: 1px solid var(--divider-color); }
details:not([open]) { margin-bottom: -6px; }
summary {
  display: flex;
  align-items: center;
  justify-content: space-between;
  height: 44px;
  border-radius: var(--radius);
  font-weight: 500;
  list-style: none;
}
summary::-webkit-details-marker { display: none; }
summary ha-icon { color: var(--secondary-text-color); transition: rotate 180ms; }
[open] > summary ha-icon { rotate: 180deg; }

.by-hand p { margin: 0; color: var(--secondary-text-color); }
.by-hand :is(.chip, input[type="text"]) { height: 44px; }
.by-hand :is(.chip, input) { scroll-margin-bottom: 80px; }
.by-hand [type="text"] { flex: 1; width: 0; }
.by-hand [type="checkbox"] { width: 20px; height: 20px; accent-color: var(--accent); }
.by-hand .chip { background: color-mix(in srgb, var(--danger) 16%, transparent); }
.by-hand .chip ha-icon { color: var(--danger); }

.joint { min-height: 32px; }
.joint .name { flex: 0 0 32%; line-height: 16px; white-space: normal; }
.reading { flex: 0 0 34px; text-align: end; font-variant-numeric: tabular-nums; }
[type="range"] {
  --edge: calc(20px + var(--fill, 0) * (100% - 20px));
  flex: 1;
  min-width: 0;
  height: 32px;
  border-radius: 10px;
  background: linear-gradient(90deg, var(--accent) var(--edge), var(--tint) 0);
  direction: ltr;
  appearance: none;
  touch-action: pan-y;
}
[type="range"]::-webkit-slider-thumb {
  width: 20px;
  height: 16px;
  background: linear-gradient(white, white) center / 4px 100% no-repeat;
  box-shadow: none;
  appearance: none;
}
[type="range"]::-moz-range-thumb {
  width: 20px;
  height: 16px;
  border: 0;
  background: linear-gradient(white, white) center / 4px 100% no-repeat;
}
[data-unknown] { background: var(--well-strong); }

.naming [type="text"] { flex: 1; width: 0; }
`;
