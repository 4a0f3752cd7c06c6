/** The card's frame. Every colour is one of the theme's. */

export const LAYOUT = `
:host {
  display: block;
  --accent: var(--primary-color);
  --danger: var(--error-color, #db4437);
  --surface: var(--ha-card-background, var(--card-background-color));
  --well: color-mix(in srgb, var(--primary-text-color) 6%, transparent);
  --well-strong: color-mix(in srgb, var(--primary-text-color) 12%, transparent);
  --radius: var(--ha-border-radius-lg, 12px);
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
ha-card {
  display: flex;
  flex-direction: column;
  gap: 12px;
  min-height: 100%;
  padding: 10px 12px 0;
  font-size: var(--ha-font-size-m, 14px);
  line-height: 20px;
}
ha-card:not([data-available]) { --accent: var(--state-inactive-color, #9e9e9e); }
ha-card { --tint: color-mix(in srgb, var(--accent) 20%, transparent); }
ha-icon { display: flex; flex: none; }
.slot { display: contents; }
.lower { display: flex; flex: 1; flex-direction: column; gap: 12px; }

header { display: flex; align-items: center; gap: 10px; }
.badge {
  flex: none;
  padding: 6px;
  border-radius: 50%;
  background: var(--tint);
  color: var(--accent);
}
.titles { flex: 1; min-width: 0; }
h2, .status { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
h2 { margin: 0; font: inherit; font-weight: 500; letter-spacing: 0.1px; }
.status, .battery, .caption {
  font-size: var(--ha-font-size-s, 12px);
  line-height: 16px;
  letter-spacing: 0.4px;
}
.battery {
  display: flex;
  align-items: center;
  gap: 2px;
  color: var(--secondary-text-color);
  white-space: nowrap;
  --mdc-icon-size: 18px;
}
.battery[data-low] { color: var(--danger); }

.notice, .error, .limp {
  display: flex;
  align-items: center;
  gap: 8px;
  border-radius: var(--radius);
}
.notice { padding: 10px 12px; background: var(--well); }
:is(.notice, .error, .limp) > span { flex: 1; min-width: 0; overflow-wrap: anywhere; }
.notice > .chip { flex: none; }
.error {
  margin-top: 8px;
  padding: 4px 4px 4px 12px;
  background: color-mix(in srgb, var(--danger) 12%, transparent);
}
.limp {
  min-height: 56px;
  margin-bottom: 8px;
  padding: 8px 8px 8px 12px;
  background: color-mix(in srgb, var(--warning-color, #ffa600) 28%, transparent);
  font-weight: 500;
}
.limp[data-safe] { background: var(--tint); }
.limp > .chip { flex: none; height: 44px; padding: 0 16px; background: var(--surface); }
.error > ha-icon { color: var(--danger); }
.error > span { max-height: 108px; padding: 4px 0; overflow-y: auto; }

footer {
  position: sticky;
  bottom: var(--safe-area-inset-bottom, 0px);
  z-index: 1;
  margin: auto -12px 0;
  padding: 0 12px 12px;
  border-radius: var(--ha-card-border-radius, var(--radius));
  background: var(--surface);
  box-shadow: 0 -8px 0 -1px var(--surface);
}
.stop {
  width: 100%;
  min-height: 56px;
  gap: 6px;
  padding: 6px 12px;
  border-radius: var(--radius);
  background: color-mix(in srgb, var(--danger) 92%, black);
  color: white;
  font-size: var(--ha-font-size-xl, 20px);
  font-weight: 500;
  line-height: 22px;
  /* Two robots' names may differ only in their last letter. */
  overflow-wrap: anywhere;
  --mdc-icon-size: 28px;
}
ha-card:not([data-available], [data-may-be-moving]) .stop {
  background: none;
  box-shadow: inset 0 0 0 2px var(--danger);
  color: var(--danger);
}

@media (prefers-reduced-motion: reduce) {
  *, ::before { transition: none !important; }
}
@media (forced-colors: active) {
  button, .pad, .knob, input, select { border: 1px solid !important; }
}
`;
