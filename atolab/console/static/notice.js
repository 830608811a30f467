// Tells the person what has come of their last input.

import { byId } from "./dom.js";
import { Refusal } from "./link.js";

/** `work` may give words to show. A refusal is shown with its reason. */
export async function attempt(work, element = byId("notice")) {
  try {
    const result = await work();
    tell(element, typeof result === "string" ? result : "", "");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    tell(element, `✕ Refused: ${error.message}`, "alarm");
  }
}

export function tell(element, words, tone) {
  element.textContent = words;
  element.className = `message ${tone}`;
}
