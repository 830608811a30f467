// The tabs of the seats, built from their table. Only what the run offers is shown.

import { byId, html, offer, say } from "./dom.js";
import { ask } from "./link.js";
import { attempt } from "./notice.js";
import { SEATS } from "./seats.js";

const resolved = (given, situation) => (typeof given === "function" ? given(situation) : given);
const leverWords = (percent) => (percent ? `${percent > 0 ? "traction" : "brake"} ${Math.abs(percent)} %` : "neutral");

export class Controls {
  seat = null;
  #updates = [];
  #situation = null;

  constructor(run) {
    this.run = run;
    const hasDesks = run.trains.some((train) => train.is_remote);
    const seats = Object.entries(SEATS)
      .map(([seat, rows]) => [seat, rows.map((row) => this.#offered(row)).filter(Boolean)])
      .filter(([seat, rows]) => rows.length && (seat !== "Remote" || hasDesks));
    for (const [seat, rows] of seats) {
      const tab = html("button", { role: "tab", "aria-controls": `seat-${seat}` }, seat);
      tab.onclick = () => this.#choose(tab);
      byId("seats").append(tab);
      const attributes = { role: "tabpanel", id: `seat-${seat}`, "aria-label": seat };
      byId("panels").append(
        html(
          "div",
          attributes,
          rows.map((row) => this.#row(row)),
        ),
      );
    }
    byId("seats").onkeydown = (event) => {
      const tabs = [...byId("seats").children];
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (step) this.#choose(tabs.at((tabs.indexOf(event.target) + step) % tabs.length)).focus();
    };
    if (seats.length) this.#choose(byId("seats").firstChild);
    else byId("panels").append(html("p", { class: "quiet" }, "The driver and the dispatcher are in other processes."));
  }

  show(frame, train) {
    const placed = frame.scene.trains.find(({ number }) => number === train.number);
    this.#situation = { frame, train, placed, line: this.run.line, isInCab: frame.train.style === "person" };
    for (const update of this.#updates) update(this.#situation);
  }

  #offered(row) {
    const isOffered = (name) => this.run.actions.includes(name);
    const buttons = (row.buttons ?? []).filter(({ does }) => isOffered(does.action));
    return (buttons.length || isOffered(row.lever?.action)) && { ...row, buttons };
  }

  #choose(chosen) {
    this.seat = chosen.textContent;
    for (const tab of byId("seats").children) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    return chosen;
  }

  #row({ title, fields = [], buttons, lever }) {
    const inputs = {};
    const values = () =>
      Object.fromEntries(
        Object.entries(inputs).map(([key, input]) => [key, input.value.trim() || input.placeholder || null]),
      );
    const labels = fields.map((field) =>
      html("label", {}, field.label, (inputs[field.key] = this.#input(field, values))),
    );
    return html(
      "div",
      { class: "row", role: "group", "aria-label": title },
      html("span", { class: "quiet" }, title),
      html(
        "div",
        {},
        labels,
        lever && this.#lever(lever),
        html(
          "div",
          {},
          buttons.map((one) => this.#button(one, values)),
        ),
      ),
    );
  }

  #input({ choices, usual, follows }, values) {
    const input = choices ? html("select") : html("input", { type: "text", maxlength: 200 });
    let [listed, isTouched] = [null, false];
    input.onchange = () => (isTouched = true);
    this.#updates.push((situation) => {
      if (usual) input.placeholder = resolved(usual, situation);
      const options = choices && resolved(choices, { ...situation, values: values() });
      if (options && listed !== (listed = JSON.stringify(options))) offer(input, options);
      if (follows && !isTouched && document.activeElement !== input) input.value = follows(situation) || input.value;
    });
    return input;
  }

  #button({ label, key, tone, does, takes, trainless, inCab }, values) {
    const button = html("button", { class: tone ?? "", ...(key && { "aria-keyshortcuts": key }) }, label);
    button.onclick = () => {
      const taken = Object.entries(values()).filter(([name]) => !takes || takes.includes(name));
      if (button.ariaDisabled !== "true") this.#send({ ...does, ...Object.fromEntries(taken) }, label, trainless);
    };
    // Unlike `disabled`, this does not take the focus from a button that has just been pressed.
    if (inCab !== undefined) this.#updates.push(({ isInCab }) => (button.ariaDisabled = isInCab !== inCab));
    return button;
  }

  #lever({ action, inCab }) {
    const slider = html("input", { type: "range", min: -100, max: 100, step: 10, value: 0, "aria-label": "Lever" });
    const [words, neutral] = [html("output", { "aria-live": "off" }), html("button", {}, "Neutral")];
    let movedAt = -Infinity;
    const move = (percent) => {
      [slider.value, movedAt] = [percent, performance.now()];
      this.#send({ action, position: `${percent} %` }, `Lever to ${leverWords(percent)}`);
    };
    slider.oninput = () => move(slider.valueAsNumber);
    neutral.onclick = () => move(0);
    this.#updates.push(({ frame, isInCab }) => {
      slider.disabled = neutral.disabled = inCab ? !isInCab : !(frame.has_desk && frame.desk?.has_control);
      const position = inCab ? frame.train.lever : (frame.desk?.lever ?? -1);
      // The desk moves its lever by itself, and the slider follows unless the person has only just moved it.
      if (performance.now() - movedAt > 500 && (frame.pace || inCab)) slider.value = 100 * position;
      say(words, slider.disabled && inCab ? "take the cab first" : leverWords(slider.valueAsNumber));
      slider.ariaValueText = words.textContent;
    });
    return html("div", { class: "lever" }, slider, words, neutral);
  }

  #send(action, label, trainless) {
    const given = trainless ? action : { ...action, train: this.#situation?.train.number };
    attempt(() => ask("act", { do: given }).then(() => `✓ ${label}`));
  }
}
