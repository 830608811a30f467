// The driver's display, with the ATO's indications of SUBSET-125 8.2 in words.

import { dial } from "./dial.js";
import { byId, draw, kmh, say, showTiles } from "./dom.js";
import { planning } from "./planning.js";

const STATUS = {
  selected: ["○ Selected"],
  ready: ["▷ Ready to engage", "attention"],
  engaged: ["▶ Engaged", "active"],
  disengaging: ["△ Disengaging", "alarm"],
  failure: ["✕ Failure", "alarm"],
};
const ACCURACY = {
  accurate: ["Accurate"],
  undershoot: ["Undershot", "attention"],
  overshoot: ["Overshot", "attention"],
};
const DOORS = {
  "request-close": ["Close the doors", "attention"],
  "request-open-both": ["Open both sides", "attention"],
  "request-open-right": ["Open right", "attention"],
  "request-open-left": ["Open left", "attention"],
  open: ["Open"],
  closed: ["Closed"],
  "closing-by-ato": ["ATO is closing"],
};
const SKIP = {
  "by-driver": ["By the driver", "active"],
  "by-trackside": ["By the ATO-TS", "active"],
  inactive: ["Inactive"],
};
const PROMPTS = { "enter-data": "Enter the data", start: "Start is offered", acknowledge: "Acknowledge" };
const DRIVERS = {
  ato: "The simulated driver",
  manual: "The simulated driver, by hand",
  reckless: "The reckless driver",
  person: "You have the cab",
};

const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");
const clock = (seconds) => [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(twoDigits).join(":");

function indications(ato, mode) {
  const dwell = ato.dwell != null && `${Math.floor(ato.dwell / 60)}:${twoDigits(ato.dwell % 60)}`;
  const advice = ato.coasting ? "Coast" : ato.advice_speed != null && `${kmh(ato.advice_speed)} km/h`;
  return {
    ATO: STATUS[ato.status] ?? [],
    "Next stop": [ato.next_stop],
    Arrival: [ato.arrival != null && clock(ato.arrival)],
    Skip: SKIP[ato.skip] ?? [],
    Dwell: ato.hold ? ["Train hold", "attention"] : [dwell],
    Doors: DOORS[ato.doors] ?? [],
    Stop: ACCURACY[ato.accuracy] ?? [],
    Advice: [mode === "FS" && advice],
  };
}

export function showCab({ cab, scene, train }, { max_speed: maxSpeed }) {
  const placed = scene.trains.find(({ number }) => number === train.number);
  const speed = cab.speed ?? (placed ? Math.abs(placed.speed) : null);
  const ato = cab.ato ?? {};
  draw(byId("dmi"), dial(cab, speed, maxSpeed), planning(cab));
  const current = speed === null ? "speed unknown" : `${kmh(speed)} km/h`;
  const permitted = cab.permitted == null ? "" : `, permitted ${kmh(cab.permitted)} km/h`;
  byId("dmi").setAttribute("aria-label", `Mode ${cab.mode ?? "unknown"}, ${current}${permitted}`);
  showTiles(byId("indications"), indications(ato, cab.mode));
  say(byId("in-cab"), train.doors ? `${DRIVERS[train.style]} · doors ${train.doors}` : "");
  const messages = [
    !cab.mode && "No SUBSET-130 packets of this train pass through this process now",
    PROMPTS[cab.prompt],
    ato.warning && "♪ ATO warning",
    cab.slippery && "Slippery rail is set",
    cab.crossing && "Level crossing not protected",
  ];
  say(byId("prompt"), messages.filter(Boolean).join(" · "));
  byId("prompt").classList.toggle("attention", cab.prompt === "acknowledge" || Boolean(ato.warning));
}
