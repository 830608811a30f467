// The speed dial and the distance to target, after ERA_ERTMS_015560 v4.0.0, 8.2. Units are its cells.

import { box, kmh, line, polygon, svg, text } from "./dom.js";

const [CENTRE_X, CENTRE_Y, RADIUS] = [194, 170, 125];
const RANGES = [140, 180, 250, 400]; // 8.2.1.1.3
const WITH_GAUGE = ["FS", "AD"]; // table 9

/** Degrees from straight up (8.2.1.1.11 and 8.2.1.1.12). */
function angleOf(speed, range) {
  const shown = Math.min(speed, range);
  if (range < 400) return -144 + (288 * shown) / range;
  return shown <= 200 ? -144 + 0.96 * shown : 48 + 0.48 * (shown - 200);
}

function at(angle, radius) {
  const radians = (angle * Math.PI) / 180;
  return [CENTRE_X + radius * Math.sin(radians), CENTRE_Y - radius * Math.cos(radians)];
}

/** A band that reaches `width` inwards from the gauge's outer edge. */
function band(from, to, width, tone) {
  const radius = RADIUS + 12 - width / 2;
  const d = `M${at(from, radius)} A${radius},${radius} 0 ${Number(to - from > 180)} 1 ${at(to, radius)}`;
  return to > from && svg("path", { d, "stroke-width": width, class: `band ${tone}` });
}

function scale(range) {
  const marks = [];
  for (let speed = 0; speed <= range; speed += 10) {
    const [angle, isLong] = [angleOf(speed, range), speed % (range === 400 ? 50 : 20) === 0];
    marks.push(line(...at(angle, RADIUS), ...at(angle, RADIUS - (isLong ? 25 : 15)), "tick"));
    const [x, y] = at(angle, RADIUS - 42);
    if (isLong && !(range === 400 && [250, 350].includes(speed))) marks.push(text(x, y + 5, speed, "middle numeral"));
  }
  return marks;
}

/** The colours of tables 8 and 9, with the supervision status inferred from the speeds. */
function tones(cab, speed) {
  const { mode, permitted, intervention, release, target_speed: target } = cab;
  const towardsTarget = mode === "AD" ? "white" : "yellow";
  const isOver = permitted != null && kmh(speed) > kmh(Math.max(permitted, release ?? 0));
  const over = mode === "AD" ? "white" : intervention != null && speed > intervention ? "red" : "orange";
  const within = target != null && speed >= target ? towardsTarget : "grey";
  return { towardsTarget, isOver, over, pointer: mode === "TR" ? "red" : isOver ? over : within };
}

function gauge(cab, angle, { towardsTarget, isOver, over }) {
  const { permitted, intervention, release, target_speed: target } = cab;
  if (permitted == null) return [];
  const hook = (speed, tone) => band(angle(speed) - 2.6, angle(speed), 20, tone); // 8.2.1.4.7
  if (!WITH_GAUGE.includes(cab.mode)) return [target != null && hook(target, "grey"), hook(permitted, "white")];
  return [
    band(-149, angle(target ?? permitted), 9, "dark"),
    target != null && band(angle(target), angle(permitted), 9, towardsTarget),
    release != null && band(-144, angle(release), 5, "grey"),
    isOver && intervention != null && band(angle(permitted), angle(intervention), 20, over), // 8.2.1.4.8
    hook(permitted, target == null ? "dark" : towardsTarget),
  ];
}

/** The bar's scale is our own. It gives most room to the last metres. */
function distanceBar(distance) {
  const y = (metres) => 288 - 190 * Math.sqrt(Math.min(metres, 1000) / 1000);
  const ticks = Array.from({ length: 11 }, (_, index) =>
    line(index % 5 ? 16 : 8, y(100 * index), 26, y(100 * index), "tick"),
  );
  return [
    ticks,
    box(30, y(distance), 40, y(0), "fill grey"),
    text(29, 84, `${Math.round(distance / 10) * 10} m`, "middle"),
  ];
}

export function dial(cab, speed, maxSpeed) {
  const range = RANGES.find((limit) => limit >= kmh(maxSpeed)) ?? 400;
  const angle = (metresPerSecond) => angleOf(3.6 * metresPerSecond, range);
  if (speed === null) return scale(range);
  const colours = tones(cab, speed);
  const needle = [
    [-4.5, 0],
    [-4.5, -80],
    [-1.5, -88],
    [-1.5, -104],
    [1.5, -104],
    [1.5, -88],
    [4.5, -80],
    [4.5, 0],
  ];
  const advice = cab.mode === "FS" ? cab.ato?.advice_speed : null;
  const [adviceX, adviceY] = at(angle(advice ?? 0), RADIUS - 8);
  const limits = [
    ["permitted", cab.permitted],
    ["target", cab.target_speed],
    ["release", cab.release],
  ].filter(([, value]) => value != null);
  return [
    scale(range),
    gauge(cab, angle, colours),
    advice != null && svg("circle", { cx: adviceX, cy: adviceY, r: 6, class: "advice" }),
    svg(
      "g",
      { transform: `translate(${CENTRE_X} ${CENTRE_Y}) rotate(${angle(speed)})` },
      polygon(needle, `fill ${colours.pointer}`),
    ),
    svg("circle", { cx: CENTRE_X, cy: CENTRE_Y, r: 25, class: `fill ${colours.pointer}` }),
    text(CENTRE_X, CENTRE_Y + 8, kmh(speed), `middle speed on-${colours.pointer}`),
    colours.isOver && cab.mode !== "AD" && text(CENTRE_X, 222, "TOO FAST", "middle warning"),
    limits.map(([name, value], index) => text(CENTRE_X, 318 + 20 * index, `${name} ${kmh(value)}`, "middle")),
    cab.target_distance != null && distanceBar(cab.target_distance),
    box(286, 352, 332, 388, "frame"),
    text(309, 377, cab.mode ?? "–", "middle mode"),
  ];
}
