// The time-distance diagram. Of the sections' states it draws only those in view.

const MOST_SPELLS_DRAWN = 4000;
const MOST_TRAINS_NAMED = 30;
const HOUR_S = 3600;
const hatched = (shape, fgcolor, bgcolor) => ({
  fillcolor: bgcolor,
  fillpattern: { shape, fgcolor, bgcolor, size: 7 },
});
const SPELL_STYLES = {
  "TTD occupied": { fill: "none", line: { width: 1, color: "#566273", dash: "dot" } },
  occupied: { fillcolor: "rgba(214, 72, 60, .3)" },
  ambiguous: hatched("/", "#d29a2b", "#fdf3da"),
  unknown: hatched("x", "#b4bdc8", "#f0f2f5"),
};

class TimeDistance {
  place = byId("time-figure");

  constructor(content) {
    Object.assign(this, content);
    this.origin = this.figure.layout.meta.origin;
    this.whole = this.period = this.figure.layout.xaxis.range;
    this.positions = this.figure.layout.yaxis.range;
    this.offerPeriods();
    byId("track").append(...this.tracks.map((track) => new Option(track, track)));
    byId("track").parentElement.hidden = this.tracks.length < 2;
    byId("track").onchange = () => inTurn(() => this.draw());
  }

  offerPeriods() {
    const [start, end] = this.whole;
    const select = byId("period");
    for (let hour = start - ((this.origin / 1000 + start) % HOUR_S); hour < end; hour += HOUR_S) {
      const clocks = [hour, hour + HOUR_S].map((s) => clockText(this.origin, Math.round(1000 * s)).slice(0, 5));
      select.append(new Option(clocks.join(" to "), hour));
    }
    select.parentElement.hidden = end - start <= HOUR_S;
    select.onchange = () => {
      this.period = select.value ? [+select.value, +select.value + HOUR_S] : this.whole;
      inTurn(() => this.draw());
    };
  }

  async draw() {
    const { data, layout } = this.figure;
    const [start, end] = this.period;
    const trains = data.filter(({ meta, x }) => !meta || (x[0] <= end && x.at(-1) >= start));
    const isChosen = (trace) => trace.meta?.train === byId("train").value;
    const named = trains.filter((trace) => trace.meta && (trains.length <= MOST_TRAINS_NAMED || isChosen(trace)));
    const stressed = trains.map((trace) => (isChosen(trace) ? { ...trace, line: { ...trace.line, width: 3 } } : trace));
    const isNew = !this.place.data;
    await draw(this.place, {
      data: [...this.spellTraces(), ...stressed],
      layout: {
        ...layout,
        xaxis: { ...layout.xaxis, range: this.period },
        yaxis: { ...layout.yaxis, range: this.positions },
        yaxis2: { ...layout.yaxis2, range: this.positions },
        annotations: named.map((trace) => this.nameOf(trace)),
      },
    });
    if (isNew) this.place.on?.("plotly_relayout", (change) => this.follow(change));
  }

  /** After a zoom, other spells are in view. */
  follow(change) {
    if (!Object.keys(change).some((key) => /axis\d?\.(auto)?range/.test(key))) return;
    const { xaxis, yaxis } = this.place.layout;
    const asUtc = (date) => Date.parse(date.includes(":") ? `${date.replace(" ", "T")}Z` : date);
    const zoomed = xaxis.range.map((date) => (asUtc(date) - this.origin) / 1000);
    this.period = xaxis.autorange || zoomed.some(Number.isNaN) ? this.whole : zoomed;
    this.positions = yaxis.autorange ? this.figure.layout.yaxis.range : yaxis.range;
    inTurn(() => this.draw());
  }

  nameOf({ x, y, meta, line }) {
    const inView = [...x.keys()].filter((index) => x[index] >= this.period[0] && x[index] <= this.period[1]);
    const index = inView[Math.floor(inView.length * (meta.second ? 0.65 : 0.35))] ?? 0;
    const style = { showarrow: false, font: { color: line.color }, bgcolor: "rgba(255, 255, 255, .85)" };
    const where = { x: dateText(this.origin, 1000 * x[index]), y: y[index], yanchor: "bottom", yshift: 3 };
    return { text: meta.text, ...where, ...style };
  }

  spellTraces() {
    const track = byId("track").value;
    const boxes = this.spells
      .filter(([, , start, duration]) => start < this.period[1] && start + duration > this.period[0])
      .flatMap(([section, state, start, duration, rule]) => {
        const { name, stretches } = this.sections[section];
        const onTrack = stretches.filter(([on]) => !track || on === track);
        return onTrack.map(([, low, high]) => ({ name, state, start, end: start + duration, low, high, rule }));
      });
    const isCrowded = boxes.length > MOST_SPELLS_DRAWN;
    byId("time-caption").textContent = isCrowded
      ? `${boxes.length} occupations of sections are too many to draw: choose a period or a track, or zoom in.`
      : this.hasVss
        ? "The areas are the VSS states that the RBC holds; what is blank is free. Dotted frames are occupied TTD."
        : "The areas are the occupied blocks, as train detection sees them.";
    if (isCrowded) return [];
    return this.states.flatMap((name, state) => this.tracesOf(name, boxes.filter((box) => box.state === state)));
  }

  tracesOf(state, boxes) {
    if (!boxes.length) return [];
    const areas = {
      name: state,
      x: boxes.flatMap(({ start, end }) => [start, end, end, start, start, null]),
      y: boxes.flatMap(({ low, high }) => [low, low, high, high, low, null]),
      ...{ mode: "lines", fill: "toself", line: { width: 0.5, color: "white" }, hoverinfo: "skip" },
      ...SPELL_STYLES[state],
    };
    const clock = (s) => clockText(this.origin, 1000 * s).slice(0, 10);
    const centres = {
      x: boxes.map(({ start, end }) => (Math.max(start, this.period[0]) + Math.min(end, this.period[1])) / 2),
      y: boxes.map(({ low, high }) => (low + high) / 2),
      text: boxes.map(({ name, start, end, rule }) => `${name} ${state} ${rule}<br>${clock(start)} to ${clock(end)}`),
      ...{ mode: "markers", marker: { opacity: 0, color: "#566273" }, hoverinfo: "text", showlegend: false },
    };
    return [areas, centres];
  }
}
