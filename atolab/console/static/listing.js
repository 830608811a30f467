// One packet field by field, be it from the list or pasted.

import { byId, html, offer, say } from "./dom.js";
import { ask, Refusal } from "./link.js";
import { tell } from "./notice.js";

export class Listing {
  constructor({ kinds, profile }) {
    Object.assign(this, { kinds, profile });
    offer(byId("paste-kind"), Object.keys(kinds));
    this.#offerVariants();
    byId("paste-kind").onchange = () => this.#offerVariants();
    byId("paste").onsubmit = (event) => {
      event.preventDefault();
      this.#decode("");
    };
    byId("show-paste").onclick = () => {
      byId("paste-text").value = "";
      this.#show("Paste a packet", [], "");
      byId("listing").showModal();
      byId("paste-text").focus();
    };
  }

  async open(packet) {
    byId("paste-kind").value = packet.kind;
    byId("paste-text").value = packet.hex.replace(/(..)(?!$)/g, "$1 ");
    this.#offerVariants();
    await this.#decode(`, ${packet.from} → ${packet.to}, ${packet.clock}`);
    byId("listing").showModal();
  }

  #offerVariants() {
    const kind = byId("paste-kind").value;
    offer(byId("paste-variant"), [["", "default"], ...this.kinds[kind]]);
    byId("paste-variant").value = kind === "ss126" ? this.profile : "";
  }

  async #decode(circumstances) {
    const [kind, variant, text] = ["paste-kind", "paste-variant", "paste-text"].map((id) => byId(id).value);
    try {
      const { title, fields, error, notation } = await ask("explain", { kind, text, variant: variant || null });
      this.#show(`${title || kind}${circumstances}${notation === "hex" ? "" : `, read as ${notation}`}`, fields, error);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#show("Not a packet", [], error.message);
    }
  }

  #show(title, fields, error) {
    say(byId("listing-title"), title);
    tell(byId("listing-error"), error ? `✕ ${error}` : "", error ? "alarm" : "");
    const cells = (field) => [
      String(field.offset),
      String(field.bits),
      [field.path && html("span", { class: "quiet" }, `${field.path}.`), field.name],
      field.pattern.replace(/\B(?=(.{8})+$)/g, " "),
      field.raw,
      field.problem ? `✕ ${field.problem}` : field.meaning,
    ];
    const row = (field) =>
      html(
        "tr",
        { class: field.problem ? "refused" : "" },
        cells(field).map((cell) => html("td", {}, cell)),
      );
    byId("fields").replaceChildren(...fields.map(row));
  }
}
