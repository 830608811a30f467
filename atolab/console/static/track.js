// The line as a schematic, to scale along its length. No state is told by colour alone.

import { box, byId, draw, html, kmh, line, polygon, svg, text } from "./dom.js";

const MARGIN = 24;
const TOP = 36;
const NARROWEST_M = 200;
const FOLLOWED_SPAN_M = 4000;
const LONGEST_SHOWN_WHOLE_M = 15000;
const CHARACTER_PX = 6.6;

/** Leaves out a label that would run into an earlier one of its row. */
class Labels {
  #taken = [];

  constructor(width) {
    this.width = width;
  }

  centred(x, y, words, kind = "") {
    const half = (words.length * CHARACTER_PX) / 2 + 3;
    const middle = Math.min(Math.max(x, half), this.width - half);
    const clashes = this.#taken.some((other) => other.y === y && Math.abs(other.middle - middle) < other.half + half);
    if (clashes || x < 0 || x > this.width) return null;
    this.#taken.push({ y, middle, half });
    return text(middle, y, words, `middle ${kind}`);
  }
}

export class TrackView {
  constructor({ line: layout, has_signalling }) {
    Object.assign(this, { layout, hasSignalling: has_signalling, canvas: byId("track"), frame: null });
    this.hasVss = has_signalling && layout.sections.some((section) => section.is_vss);
    this.laneHeight = this.hasVss ? 76 : 60;
    this.height = TOP + this.laneHeight * (1 + Math.max(...Object.values(layout.lanes))) + 20;
    this.canvas.setAttribute("height", this.height);
    this.length = layout.end - layout.start;
    const isLong = this.length > LONGEST_SHOWN_WHOLE_M;
    this.#aim(layout.start, isLong ? FOLLOWED_SPAN_M : this.length);
    byId("follow").checked = true;
    this.#listen();
    this.#explain();
  }

  show(frame = this.frame) {
    if (!(this.frame = frame)) return;
    const own = frame.scene.trains.find(({ number }) => number === frame.train.number);
    if (own && byId("follow").checked) this.#aim(own.front + 0.2 * own.sign * this.span, this.span);
    this.width = this.canvas.clientWidth;
    this.labels = new Labels(this.width);
    const { scene } = frame;
    const ownFirst = scene.trains.toSorted((a, b) => (b === own) - (a === own));
    draw(
      this.canvas,
      this.#axis(),
      this.#areas(scene),
      this.#stations(),
      this.#crossings(scene),
      this.#rails(scene),
      this.#markers(),
      ownFirst.map((train) => this.#train(train, train === own)).reverse(),
      this.#objects(scene),
    );
    const where = (train) => `train ${train.number} at ${Math.round(train.front)} m, ${kmh(train.speed)} km/h`;
    this.canvas.setAttribute("aria-label", `The line: ${ownFirst.slice(0, 10).map(where).join("; ") || "no train"}`);
  }

  #aim(centre, span) {
    this.span = Math.min(Math.max(span, NARROWEST_M), this.length);
    this.from = Math.min(Math.max(centre - this.span / 2, this.layout.start), this.layout.end - this.span);
  }

  #move(shareOfSpan, factor = 1) {
    if (shareOfSpan) byId("follow").checked = false;
    this.#aim(this.from + (0.5 + shareOfSpan) * this.span, this.span * factor);
    this.show();
  }

  #listen() {
    const moves = { ArrowLeft: [-0.2], ArrowRight: [0.2], "+": [0, 0.5], "=": [0, 0.5], "-": [0, 2] };
    byId("zoom-in").onclick = () => this.#move(0, 0.5);
    byId("zoom-out").onclick = () => this.#move(0, 2);
    byId("zoom-all").onclick = () => this.#move(0, Infinity);
    this.canvas.addEventListener("keydown", (event) => {
      if (event.key in moves && !(event.ctrlKey || event.metaKey || event.altKey)) this.#move(...moves[event.key]);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) this.#move(-event.movementX / this.width);
    });
  }

  #explain() {
    const sample = (...parts) => svg("svg", { width: 26, height: 14, "aria-hidden": true }, parts);
    const vss = (state) => [
      sample(box(1, 1, 25, 13, `vss ${state}`), text(13, 11, state[0].toUpperCase(), `middle on-${state}`)),
      state,
    ];
    const entries = [
      [sample(line(0, 7, 24, 7, "authority"), line(24, 1, 24, 13, "eoa")), "MA"],
      [
        sample(
          polygon(
            [
              [8, 2],
              [18, 7],
              [8, 12],
            ],
            "marker",
          ),
        ),
        "marker",
      ],
      ...(this.hasSignalling ? [[sample(line(0, 7, 26, 7, "rail occupied")), "TTD occupied"]] : []),
      ...(this.hasVss ? ["free", "occupied", "ambiguous", "unknown"].map(vss) : []),
    ];
    byId("legend").append(...entries.map((parts) => html("li", {}, parts)));
    if (!this.hasSignalling) byId("legend").append(html("li", {}, "Train detection is not in this process"));
  }

  #x(position) {
    const x = MARGIN + ((position - this.from) / this.span) * (this.width - 2 * MARGIN);
    return Math.min(Math.max(x, -200), this.width + 200);
  }

  #y(track) {
    return TOP + this.layout.lanes[track] * this.laneHeight + 36;
  }

  /** Those of the things with a `position`, or a `start` and `end`, that are in view. */
  #seen(things) {
    return things.filter(
      ({ position, start = position, end = position }) => this.#x(end) > -50 && this.#x(start) < this.width + 50,
    );
  }

  #axis() {
    const power = 10 ** Math.floor(Math.log10(this.span / 5));
    const step = power * [1, 2, 5, 10].find((factor) => this.span / (power * factor) <= 14);
    const ticks = [];
    for (let at = Math.ceil(this.from / step) * step; at <= this.from + this.span; at += step) {
      ticks.push(line(this.#x(at), TOP, this.#x(at), this.height - 16, "grid"));
      ticks.push(this.labels.centred(this.#x(at), this.height - 4, `${at / 1000} km`, "faint"));
    }
    return ticks;
  }

  #areas({ areas }) {
    const holes = this.layout.holes.map((hole) => ({ ...hole, says: "no radio", kind: "hole" }));
    return this.#seen([...areas, ...holes]).map(({ id, start, end, says, kind = "area" }) => [
      box(this.#x(start), TOP, this.#x(end), this.height - 18, kind),
      this.labels.centred(
        this.#x(Math.max(start, this.from)) / 2 + this.#x(Math.min(end, this.from + this.span)) / 2,
        TOP - 5,
        id ? `${id}: ${says}` : says,
        kind,
      ),
    ]);
  }

  #stations() {
    return this.layout.stations.map(({ name, platforms }) =>
      this.#seen(platforms).map(({ id, track, start, end }, index) => [
        box(this.#x(start), this.#y(track) - 21, this.#x(end), this.#y(track) - 4, "platform"),
        platforms.length > 1 && text(this.#x(end) + 3, this.#y(track) - 14, id, "faint"),
        !index && this.labels.centred(this.#x((start + end) / 2), 14, name, "station"),
      ]),
    );
  }

  #crossings({ crossings }) {
    return this.#seen(this.layout.crossings).map(({ id, start, end }) => {
      const [x, state] = [this.#x((start + end) / 2), crossings[id]];
      return [
        line(x, TOP, x, this.height - 18, "crossing"),
        this.labels.centred(x, TOP - 5, state ? `${id}: ${state}` : id, state === "failed" ? "area" : "faint"),
      ];
    });
  }

  #rails({ occupied, vss, points }) {
    const { sections, lanes } = this.layout;
    const pieces = this.#seen(sections).map((piece, index, seen) => {
      const [x1, x2, y] = [this.#x(piece.start), this.#x(piece.end), this.#y(piece.track)];
      const state = vss[piece.section] ?? "unknown";
      const beginsTtd = seen[index - 1]?.track === piece.track && seen[index - 1].ttd !== piece.ttd;
      return [
        line(x1, y, x2, y, occupied.includes(piece.ttd) ? "rail occupied" : "rail"),
        beginsTtd && line(x1, y - 5, x1, y + 5, "border"),
        this.hasVss && piece.is_vss && box(x1, y + 7, x2, y + 21, `vss ${state}`),
        this.hasVss &&
          piece.is_vss &&
          x2 - x1 > 9 &&
          text((x1 + x2) / 2, y + 18, state[0].toUpperCase(), `middle on-${state}`),
      ];
    });
    const legs = this.#seen(this.layout.points).flatMap((one) =>
      ["normal", "reverse"]
        .filter((lie) => lanes[one[lie]] !== lanes[one.toe])
        .map((lie) => {
          const x = this.#x(one.position);
          const isSet = (points[one.id] ?? "normal") === lie;
          return line(x - 14 * one.sign, this.#y(one.toe), x, this.#y(one[lie]), isSet ? "rail" : "rail unset");
        }),
    );
    return [legs, pieces];
  }

  #markers() {
    return this.#seen(this.layout.markers).map(({ id, track, position, sign }) => {
      const [x, y] = [this.#x(position), this.#y(track) + (this.hasVss ? 29 : 13)];
      const isRoomy = this.span / this.width < 6;
      return [
        polygon(
          [
            [x - 9 * sign, y - 5],
            [x, y],
            [x - 9 * sign, y + 5],
          ],
          "marker",
        ),
        isRoomy && this.labels.centred(x - sign * (13 + (id.length * CHARACTER_PX) / 2), y + 4, id, "faint"),
      ];
    });
  }

  #train(train, isOwn) {
    const { sign, authority } = train;
    const [front, y] = [this.#x(train.front), this.#y(train.track) - 12];
    const rear = front - sign * Math.max(Math.abs(front - this.#x(train.front - sign * train.length)), 14);
    const way = authority.flatMap(([track, from, to]) => [from, to].map((at) => [this.#x(at), this.#y(track) - 12]));
    const [endX, endY] = way.at(-1) ?? [];
    const words = [train.number, `${kmh(train.speed)} km/h`, train.mode, train.state].filter(Boolean).join(" · ");
    const label = (says) => this.labels.centred((front + rear) / 2, y - 13, says, isOwn ? "own" : "");
    return svg(
      "g",
      { class: isOwn ? "train own" : "train", "data-train": train.number },
      way.length > 0 && [
        svg("polyline", { points: way.join(" "), class: "authority" }),
        line(endX, endY - 7, endX, endY + 7, "eoa"),
      ],
      polygon(
        [
          [rear, y - 6],
          [front - 5 * sign, y - 6],
          [front, y],
          [front - 5 * sign, y + 6],
          [rear, y + 6],
        ],
        "body",
      ),
      label(words) ?? label(train.number),
    );
  }

  #objects({ objects }) {
    return this.#seen(objects).map(({ id, kind, position, offset }) => {
      const [x, y] = [this.#x(position), TOP + 24];
      const words = offset ? `${id} (${kind}, ${Math.abs(offset).toFixed(1)} m aside)` : `${id} (${kind})`;
      return [
        polygon(
          [
            [x, y - 9],
            [x + 9, y],
            [x, y + 9],
            [x - 9, y],
          ],
          "object",
        ),
        text(x, y + 4, "!", "middle on-object"),
        this.labels.centred(x, y - 13, words, "area"),
      ];
    });
  }
}
