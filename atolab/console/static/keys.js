// Single keys for what is often needed. Each presses the button that names it, if that is in view.

import { byId, html } from "./dom.js";

const TYPED_IN = "textarea, select, input:not([type=checkbox], [type=range])";

export function listenToKeys() {
  const buttons = [...document.querySelectorAll("button[aria-keyshortcuts]")].filter(
    (one) => !one.closest("#time[hidden]"),
  );
  const keyOf = (button) => button.getAttribute("aria-keyshortcuts");
  for (const button of buttons) {
    const seat = button.closest("[role=tabpanel]")?.getAttribute("aria-label");
    const does = button.id === "run" ? "Run or pause" : button.textContent;
    button.title = `Key: ${keyOf(button)}`;
    byId("shortcuts").append(html("dt", {}, html("kbd", {}, keyOf(button))), html("dd", {}, seat && `${seat}: `, does));
  }
  document.addEventListener("keydown", (event) => {
    const isPlain = !(event.ctrlKey || event.altKey || event.metaKey || event.repeat);
    if (!isPlain || !byId("use-shortcuts").checked || event.target.closest(`${TYPED_IN}, dialog`)) return;
    buttons.find((button) => keyOf(button) === event.key.toUpperCase() && button.checkVisibility())?.click();
  });
}
