// The remote operator's picture and instruments. They show only what has crossed the link.

import { box, byId, draw, kmh, line, polygon, say, showTiles, spaced, text } from "./dom.js";

const [WIDTH, HEIGHT, HORIZON] = [640, 360, 150];
const [FOCUS, EYE_M, NEAREST_M] = [1100, 2.2, 4];
const SIGNALS = ["no signal", "lights dark", "lights on", "flag: stop", "flag: proceed"]; // M_SIGNAL
const OPERATORS = { person: "A person", script: "The script", nobody: "Nobody" };
const CONTROL = {
  local: "The train itself",
  centre: "This centre",
  stopped: "Stopped by gateway",
  attendant: "The attendant",
};

/** Where a point appears that is so far ahead, to the right and up. */
function seen(distance, offset, height = 0) {
  const scale = FOCUS / Math.max(distance, NEAREST_M);
  return [WIDTH / 2 + offset * scale, HORIZON + (EYE_M - height) * scale];
}

function sketch({ visibility, things, boards, crossings }) {
  const strip = (from, to, half, kind) =>
    polygon([seen(from, -half), seen(to, -half), seen(to, half), seen(from, half)], kind);
  const sighted = [
    ...crossings.map(([distance, , signal]) => [distance, `crossing (${SIGNALS[signal]})`]),
    ...boards.map(([distance, name]) => [distance, `marker ${name}`]),
    ...things.map(([distance, offset]) => [
      distance,
      `object ${Math.abs(offset).toFixed(1)} m ${offset < 0 ? "left" : "right"}`,
    ]),
  ].sort(([a], [b]) => a - b);
  return [
    box(-WIDTH, -HEIGHT, 2 * WIDTH, HORIZON, "sky"),
    box(-WIDTH, HORIZON, 2 * WIDTH, 2 * HEIGHT, "ground"),
    strip(0, visibility, 1.6, "ballast"),
    crossings.map(([distance, length]) => strip(distance, distance + length, 30, "road")),
    [-0.72, 0.72].map((offset) => line(...seen(0, offset), ...seen(visibility, offset), "rail")),
    boards.map(([distance]) => [
      line(...seen(distance, 2.6), ...seen(distance, 2.6, 2.4), "rail"),
      box(...seen(distance, 2.1, 2.4), ...seen(distance, 3.1, 3.4), "board"),
    ]),
    things.map(([distance, offset, width]) =>
      box(...seen(distance, offset - width / 2), ...seen(distance, offset + width / 2, 1.7), "object"),
    ),
    sighted
      .slice(0, 6)
      .map(([distance, words], index) => text(12, 24 + 20 * index, `${Math.round(distance)} m: ${words}`, "caption")),
    text(WIDTH - 12, 24, `view ${Math.round(visibility)} m`, "caption end"),
  ];
}

export function showDesk(desk) {
  const { jpeg, sketch: scene, alerts = [], warnings = [] } = desk ?? {};
  const [video, canvas] = [byId("video"), byId("sketch")];
  video.hidden = !jpeg;
  canvas.toggleAttribute("hidden", Boolean(jpeg));
  if (jpeg) video.src = `data:image/jpeg;base64,${jpeg}`;
  else
    draw(
      canvas,
      scene
        ? sketch(scene)
        : text(WIDTH / 2, HEIGHT / 2, desk ? "No picture" : "No status from the train", "caption middle"),
    );
  say(byId("picture-kind"), jpeg ? "Video" : scene ? "Sketch: the link carries a list of what is in view" : "");
  const hindrance = desk && desk.hindrance !== "none" && spaced(desk.hindrance);
  showTiles(byId("instruments"), {
    Speed: [desk && `${kmh(desk.speed)} km/h`],
    Permitted: [desk?.permitted && `${kmh(desk.permitted)} km/h`],
    Lever: [desk && `${Math.round(100 * desk.lever)} %`],
    "Round trip": [desk && `${Math.round(1000 * desk.round_trip)} ms`],
    Control: [desk && CONTROL[desk.control], desk?.has_control && "active"],
    Operator: [OPERATORS[desk?.operator]],
    Hindrance: [hindrance, hindrance && "attention"],
    Alerts: [alerts.map(spaced).join(", ").replace("etcs", "ETCS"), alerts.length && "attention"],
  });
  say(byId("desk-warnings"), warnings.length ? `Full brake: ${warnings.map(spaced).join(", ")}` : "");
  byId("desk-warnings").classList.toggle("alarm", warnings.length > 0);
}
