// The message sequence chart. However many rows there are, a page of them at a time is drawn.

const ROWS_PER_PAGE = 200;
const DAY_MS = 86_400_000;
const LANES = ["ato-ts", "ato-ob", "train", "etcs-ob", "rbc"]; // from the left; other parties follow
const EVENT_GROUPS = { events: "Events", routine: "Routine events" };
const KEY_STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 15, PageUp: -15, End: Infinity, Home: -Infinity };
const roleOf = (address) => address.split("/")[0];

class Chart {
  list = byId("chart-rows");
  hint = byId("packet").firstElementChild;
  hiddenGroups = new Set(["routine"]);
  shown = []; // the indices of the rows that pass the filters
  first = 0; // where the page begins in `shown`
  chosen = null;

  constructor() {
    byId("chart-run").onchange = (event) => inTurn(() => this.load(event.target.selectedIndex));
    byId("chart-train").onchange = byId("chart-fold").onchange = byId("chart-find").oninput = () => this.filter();
    byId("chart-time").onchange = (event) => this.goToClock(event.target);
    byId("chart-earlier").onclick = () => this.turnTo(this.first - ROWS_PER_PAGE);
    byId("chart-later").onclick = () => this.turnTo(this.first + ROWS_PER_PAGE);
    this.list.onkeydown = (event) => this.press(event);
  }

  async load(run) {
    Object.assign(this, await parcel(`chart-${run}`), { run, chosen: null });
    byId("chart-run").selectedIndex = run;
    byId("packet").replaceChildren(this.hint);
    byId("chart-train").replaceChildren(new Option("All", ""), ...this.trains.map((train) => new Option(train, train)));
    const names = [...Object.keys(this.groups).map((kind) => [kind, kind]), ...Object.entries(EVENT_GROUPS)];
    byId("chart-groups").replaceChildren(...names.map(([group, name]) => this.checkbox(group, name)));
    this.follow(byId("train").value);
  }

  follow(train) {
    byId("chart-train").value = this.trains.includes(train) ? train : "";
    byId("chart-lacks").hidden = !train || this.trains.includes(train);
    byId("chart-lacks").textContent = `This page has no message of ${train}. Try: atolab report RUN --train ${train}`;
    this.filter();
  }

  checkbox(group, name) {
    const box = element("input", { type: "checkbox", value: group, checked: !this.hiddenGroups.has(group) });
    box.onchange = () => {
      this.hiddenGroups[box.checked ? "delete" : "add"](group);
      this.filter();
    };
    return element("label", { title: this.groups[group] ?? "" }, box, ` ${name}`);
  }

  filter() {
    const [train, isFolded] = [byId("chart-train").value, byId("chart-fold").checked];
    const sought = byId("chart-find").value.trim().toLowerCase();
    const isChosen = (row) => !this.hiddenGroups.has(row.group) && (!train || !row.train || row.train === train);
    this.drawLanes(this.rows.filter((row) => row.to && isChosen(row)));
    const passes = (row) =>
      isChosen(row) &&
      !(isFolded && row.isRepeat) &&
      (!sought || `${row.label} ${row.note ?? ""}`.toLowerCase().includes(sought));
    this.shown = [...this.rows.keys()].filter((index) => passes(this.rows[index]));
    const place = this.shown.indexOf(this.chosen);
    this.turnTo(Math.max(place, 0));
    if (place >= 0) this.centre(place);
  }

  drawLanes(packets) {
    const parties = new Set(packets.flatMap((row) => [roleOf(row.from), roleOf(row.to)]));
    this.lanes = [...new Set([...LANES.filter((role) => parties.has(role)), ...parties])];
    byId("chart").style.setProperty("--lanes", this.lanes.length || 1);
    byId("chart-lanes").replaceChildren(...this.lanes.map((role) => element("b", {}, role)));
  }

  /** To the page that holds this place. */
  turnTo(place) {
    this.first = place - (place % ROWS_PER_PAGE);
    const page = this.shown.slice(this.first, this.first + ROWS_PER_PAGE);
    this.list.replaceChildren(...page.map((index, offset) => this.rowElement(index, this.first + offset)));
    if (page.length && !page.includes(this.chosen)) this.list.firstChild.tabIndex = 0;
    byId("chart").scrollTop = 0;
    byId("chart-earlier").disabled = this.first === 0;
    byId("chart-later").disabled = this.first + page.length >= this.shown.length;
    byId("chart-status").textContent = page.length
      ? `Rows ${this.first + 1} to ${this.first + page.length} of ${this.shown.length}. Times in ${this.clock}.`
      : "No row passes the filters.";
  }

  rowElement(index, place) {
    const row = this.rows[index];
    const [from, to] = [row.from, row.to].map((address) => this.lanes.indexOf(roleOf(address ?? "")));
    const isFolded = row.count && byId("chart-fold").checked;
    const party = !row.to && row.from && `${roleOf(row.from)}:`;
    const label = [row.alarm && "!", row.lost && "LOST", isFolded && `${row.count} ×`, party, row.label];
    const note = element("span", { className: "note" }, ` ${row.note ?? ""}`);
    const says = element("div", { className: "says" }, label.filter(Boolean).join(" "), note);
    const lanes = element("div", { className: "lanes" }, element("div", { className: "words" }, says));
    if (row.to) lanes.append(element("div", { className: "arrow" }));
    lanes.style.setProperty("--left", Math.max(row.to ? Math.min(from, to) : from, 0) + 0.5);
    lanes.style.setProperty("--span", Math.abs(to - from));
    const when = `${clockText(this.origin, row.t)} ${byId("chart-train").value ? "" : (row.train ?? "")}`;
    const { mark, lost, alarm } = row;
    const kinds = { mark, lost, alarm, event: !row.to, leftwards: to < from, folded: isFolded };
    const properties = {
      className: ["row", ...Object.keys(kinds).filter((kind) => kinds[kind])].join(" "),
      role: "option",
      title: [when, row.from, row.to && `to ${row.to}`, says.textContent].filter(Boolean).join(" "),
      tabIndex: index === this.chosen ? 0 : -1,
      ariaSelected: String(index === this.chosen),
      onclick: () => this.choose(place),
    };
    return element("div", properties, element("span", { className: "when" }, when), lanes);
  }

  press(event) {
    const step = event.key === "Enter" || event.key === " " ? 0 : KEY_STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const place = this.first + [...this.list.children].indexOf(event.target);
    this.choose(Math.min(Math.max(place + step, 0), this.shown.length - 1));
  }

  choose(place) {
    const { run, origin, detailsPerChunk: size } = this;
    const index = (this.chosen = this.shown[place]);
    const row = this.rows[index];
    if (place < this.first || place >= this.first + ROWS_PER_PAGE) this.turnTo(place);
    [...this.list.children].forEach((option, offset) => {
      const isChosen = this.first + offset === place;
      Object.assign(option, { ariaSelected: String(isChosen), tabIndex: isChosen ? 0 : -1 });
      if (isChosen) option.focus();
    });
    inTurn(async () => {
      const details = await parcel(`details-${run}-${Math.floor(index / size)}`);
      byId("packet").replaceChildren(...describeRow(row, details[index % size], origin));
      byId("packet").scrollTop = 0;
    });
  }

  centre(place) {
    const [box, option] = [byId("chart"), this.list.children[place - this.first]];
    box.scrollTop += option.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientHeight * 0.6;
  }

  goToClock(input) {
    const parts = /^(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?$/.exec(input.value.trim());
    input.setCustomValidity(parts || !input.value ? "" : "Give a time such as 08:05 or 08:05:30");
    if (!input.reportValidity() || !parts || !this.shown.length) return;
    let ms = 1000 * (3600 * parts[1] + 60 * parts[2] + +(parts[3] ?? 0)) - (this.origin % DAY_MS);
    if (ms < 0 && ms + DAY_MS <= this.rows.at(-1).t) ms += DAY_MS; // the run goes past midnight
    const later = this.shown.findIndex((index) => this.rows[index].t >= ms);
    const place = later < 0 ? this.shown.length - 1 : later;
    this.choose(place);
    this.centre(place);
  }

  /** Follow a link to a mark, or to `row-RUN-INDEX`, lifting the filters that would hide it. */
  async reveal(target) {
    const [, run, given] = /^row-(\d)-(\d+)$/.exec(target) ?? [];
    if (run && +run !== this.run && byId(`parcel-chart-${run}`)) await this.load(+run);
    const index = run ? +given : this.rows.findIndex((row) => row.mark === target);
    const row = this.rows[index];
    if (!row) return;
    this.hiddenGroups.delete(row.group);
    for (const box of byId("chart-groups").elements) box.checked = !this.hiddenGroups.has(box.value);
    byId("chart-fold").checked &&= !row.isRepeat;
    byId("chart-find").value = "";
    this.chosen = index;
    this.follow(row.train ?? (this.trains.length > 1 ? "" : this.trains[0]));
    this.choose(this.shown.indexOf(index));
    byId("messages").scrollIntoView();
  }
}
