/** The routine editor. All that is tapped in it is as tall as a thumb is wide. */

export const EDITOR = `
.editor { --tap: 44px; }
.editor :is(.column, form) { display: flex; flex-direction: column; gap: 8px; }
.editor :is(.chip, select, input[type]) { height: var(--tap); }
.editor :is(button, select, input) { scroll-margin-bottom: 80px; }
.editor .row { min-height: 0; }
.editor .select ha-icon { inset-block-start: 10px; }
.editor .wide { flex: none; max-width: none; }
.editor [type="text"] { flex: 1; width: 0; }
.editor [type="number"] { width: 88px; }
.editor :user-invalid { box-shadow: inset 0 0 0 2px var(--danger); }
.editor p { flex: 1; margin: 0; color: var(--secondary-text-color); }
.editor .slot > p:empty { margin-top: -8px; }
.editor fieldset:enabled .chip:disabled, .editor .slot .chip:disabled { opacity: 0.45; }

.tools { display: flex; flex-wrap: wrap; gap: 6px; }
.tools .chip { flex: 1 1 auto; min-width: var(--tap); gap: 4px; padding: 0 6px; }
.tools .chip[aria-pressed="true"] {
  background: var(--tint);
  box-shadow: inset 0 0 0 2px var(--accent);
}
.editor .chip:is(.recording, .danger) {
  background: color-mix(in srgb, var(--danger) 20%, transparent);
}

.frames {
  /* Half a row shows that there is more. */
  max-height: calc(4.5 * var(--tap));
  margin: 0;
  padding: 0;
  overflow-y: auto;
  border: 1px solid var(--divider-color);
  border-radius: var(--radius);
  list-style: none;
  scrollbar-width: thin;
}
.frames li { height: var(--tap); content-visibility: auto; }
.frames li + li { border-top: 1px solid var(--divider-color); }
.frames button {
  width: 100%;
  height: 100%;
  gap: 8px;
  padding: 0 10px;
  outline-offset: -2px;
}
.frames [aria-current] { background: var(--tint); }
.frames b { min-width: 18px; font-weight: 500; text-align: end; }
.frames span {
  display: -webkit-box;
  flex: 1;
  overflow: hidden;
  line-height: 18px;
  text-align: start;
  overflow-wrap: anywhere;
  -webkit-box-orient: vertical;
  -webkit-line-clamp: 2;
}
.frames small { color: var(--secondary-text-color); font: inherit; white-space: nowrap; }

.frame {
  padding: 4px 8px 8px;
  border: 1px solid var(--divider-color);
  border-radius: var(--radius);
}
/* With their icons, five do not fit a narrow phone. */
.frame .chip:has(span) ha-icon { display: none; }
.frame legend { padding: 0 4px; font-weight: 500; }

.question {
  display: flex;
  flex-direction: column;
  gap: 8px;
  padding: 10px;
  border-radius: var(--radius);
  background: var(--well);
  overflow-wrap: anywhere;
}
`;
