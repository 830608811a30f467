// The latest packets, the newest first.

import { byId, html, say } from "./dom.js";

const INTERFACES = {
  ss126: "SS-126",
  ss130: "SS-130",
  ss139: "SS-139",
  "etcs-message": "ETCS",
  "etcs-telegram": "balise",
};

export class PacketList {
  #rows = new Map();

  constructor(listing) {
    this.listing = listing;
    // Rows must not move away under the keyboard.
    byId("packets").addEventListener("focusin", (event) => {
      if (event.target.matches(":focus-visible")) byId("frozen").checked = true;
    });
    for (const input of document.querySelectorAll("[id^=filter-]"))
      input.oninput = () => (byId("frozen").checked = false);
  }

  filter(train) {
    this.wasAsked = !byId("frozen").checked;
    if (!this.wasAsked) return null;
    return {
      kind: byId("filter-kind").value,
      train: byId("filter-train").checked ? train.number : "",
      text: byId("filter-text").value,
      folded: byId("filter-folded").checked,
    };
  }

  /** Rows that stay keep their elements, so that a click or the focus is not lost. */
  show(packets) {
    if (!this.wasAsked || byId("frozen").checked) return;
    const [list, earlier] = [byId("packets"), this.#rows];
    this.#rows = new Map(packets.map(({ id }) => [id, earlier.get(id) ?? this.#row()]));
    for (const [id, row] of earlier) if (!this.#rows.has(id)) row.item.remove();
    packets.forEach((packet, index) => {
      const row = this.#rows.get(packet.id);
      const route = `${packet.from} → ${packet.to}`;
      const name = `${packet.lost ? "✕ lost: " : ""}${packet.title}`;
      const words = [
        packet.since,
        name,
        packet.count > 1 ? `×${packet.count}` : "",
        INTERFACES[packet.kind] ?? packet.kind,
        route,
      ];
      row.packet = packet;
      row.cells.forEach((cell, column) => say(cell, words[column]));
      row.item.classList.toggle("refused", packet.lost);
      if (list.children[index] !== row.item) list.insertBefore(row.item, list.children[index] ?? null);
    });
  }

  #row() {
    const cells = ["time", "name", "count", "kind", "route"].map((kind) => html("span", { class: kind }));
    const button = html("button", {}, cells);
    const row = { cells, item: html("li", {}, button), packet: null };
    button.onclick = () => this.listing.open(row.packet);
    return row;
  }
}
