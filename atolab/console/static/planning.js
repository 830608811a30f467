// The planning area: what lies ahead, from SUBSET-130 packets 6 and 1. The scale is our own.

import { box, kmh, line, polygon, svg, text } from "./dom.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [344, 588, 20, 386];
const [GRADIENTS, PROFILE] = [452, 474];
const RANGE_M = 4000;
const LABEL_CELLS = 14;

const y = (distance) => BOTTOM - (BOTTOM - TOP) * Math.sqrt(Math.min(Math.max(distance, 0), RANGE_M) / RANGE_M);

/** Steps of `[distance, value]` as stretches up to `end`. One without a value ends the profile. */
function stretches(steps, end) {
  return steps
    .map(([from, value], index) => ({ from, to: Math.min(steps[index + 1]?.[0] ?? end, end), value }))
    .filter(({ from, to, value }) => value != null && to > Math.max(from, 0));
}

function speedProfile({ speeds, authority }, end) {
  const limits = stretches(speeds, end);
  const highest = Math.max(...limits.map(({ value }) => value));
  const changes = limits
    .slice(1)
    .map(({ from, value }, index) => [from, `${value < limits[index].value ? "▼" : "▲"} ${kmh(value)}`]);
  const labels = authority != null && authority <= RANGE_M ? [...changes, [authority, "▼ 0  EOA"]] : changes;
  return [
    limits.map(({ from, to, value }) =>
      box(PROFILE, y(from), PROFILE + ((RIGHT - PROFILE) * value) / highest, y(to), "profile"),
    ),
    labels
      .filter(
        ([from], index) =>
          y(from) - y(labels[index + 1]?.[0] ?? Infinity) >= LABEL_CELLS || index === labels.length - 1,
      )
      .map(([from, words]) => [
        line(PROFILE, y(from), PROFILE + 16, y(from), "tick"),
        text(PROFILE + 20, y(from) + 5, words),
      ]),
  ];
}

/** The packet has decelerations, with rotating masses allowed for, so only the sense of a slope is shown. */
function slopes(gradients, end) {
  return stretches(gradients, end).map(({ from, to, value }) => [
    box(GRADIENTS, y(from), GRADIENTS + 18, y(to), `slope ${value < 0 ? "down" : "up"}`),
    y(from) - y(to) > LABEL_CELLS &&
      text(
        GRADIENTS + 9,
        (y(from) + y(to)) / 2 + 5,
        value ? (value < 0 ? "−" : "+") : "0",
        `middle ${value < 0 ? "" : "on-grey"}`,
      ),
  ]);
}

export function planning(cab) {
  const frame = box(LEFT, 4, RIGHT, 396, "frame");
  if (!cab.speeds) return [frame, text((LEFT + RIGHT) / 2, 204, "No planning information", "middle faint")];
  const end = Math.min(cab.authority ?? RANGE_M, RANGE_M);
  const { stops = [], advice_change: adviceChange } = cab.ato ?? {};
  return [
    frame,
    [0, 100, 250, 500, 1000, 2000, 4000].map((at) => [
      line(LEFT + 40, y(at), RIGHT, y(at), "grid"),
      text(LEFT + 36, y(at) + 4, at, "end faint"),
    ]),
    speedProfile(cab, end),
    slopes(cab.gradients, end),
    stops
      .filter((distance) => distance <= RANGE_M)
      .map((distance) => [
        svg("circle", { cx: 394, cy: y(distance), r: 6, class: "stop" }),
        text(404, y(distance) + 4, "stop"),
      ]),
    adviceChange != null &&
      adviceChange <= RANGE_M &&
      polygon(
        [
          [440, y(adviceChange) - 5],
          [450, y(adviceChange)],
          [440, y(adviceChange) + 5],
        ],
        "advice",
      ),
  ];
}
