// What each seat can do. A row has fields and buttons, and a button sends one action of a scenario.
//
// A field has `choices`, or a `usual` value that is sent if it is left empty. Both may be functions of the situation.
// A button sends its `does`, the train unless it is `trainless`, and the row's fields or those that it `takes`.

const press = (label, button, key) => ({ label, key, does: { action: "press", button } });
const action = (label, name, more = {}) => ({ label, does: { action: name }, ...more });
const doors = (label, side) => ({ label, does: { action: "work-doors", doors: side }, inCab: true });

const ahead =
  (metres) =>
  ({ placed, line }) => {
    const position = (placed?.front ?? line.start) + (placed?.sign ?? 1) * metres;
    return Math.round(Math.min(Math.max(position, line.start), line.end) / 10) * 10;
  };
const stretch = (pick) => (situation) => `${pick(ahead(1000)(situation), ahead(1500)(situation))} m`;

/** The first call that the train has not left behind. */
function nextStation({ train, placed, line }) {
  const isAhead = (name) =>
    line.stations
      .find((station) => station.name === name)
      .platforms.some(
        ({ start, end }) =>
          Math.max(placed.sign * start, placed.sign * end) + placed.length >= placed.sign * placed.front,
      );
  return placed && train.stations.find(isAhead);
}

const STATION = { key: "station", label: "Station", choices: ({ train }) => train.stations, follows: nextStation };
const PLATFORM = {
  key: "platform",
  label: "Platform",
  choices: ({ line, values }) =>
    line.stations.find(({ name }) => name === values.station)?.platforms.map(({ id }) => id) ?? [],
};
const ADHESION = ["low", "very-low", "extremely-low", "dry-low", "dry-medium", "dry"];
const OBJECTS = ["debris", "person", "animal", "car", "fire", "smoke"];
const AREA = ["id", "start", "end"];

export const SEATS = {
  Driver: [
    {
      title: "Cab",
      buttons: [
        { label: "Take the cab", key: "C", does: { action: "drive", style: "person" }, inCab: false },
        { label: "Give it back", does: { action: "drive", style: "ato" }, inCab: true },
        action("Emergency brake", "pull-emergency-brake", { key: "B", tone: "danger" }),
      ],
    },
    {
      title: "ATO",
      buttons: [
        press("Engage", "ato-engage", "E"),
        press("Disengage", "ato-disengage", "D"),
        press("Skip stop", "skip-stop"),
        press("Revoke skip", "revoke-skip"),
      ],
    },
    { title: "Lever", lever: { action: "move-lever", inCab: true } },
    {
      title: "Doors",
      buttons: [doors("Open left", "open-left"), doors("Open right", "open-right"), doors("Close", "close")],
    },
    {
      title: "ETCS",
      buttons: [
        press("Acknowledge", "acknowledge", "A"),
        press("Start", "start"),
        press("Override", "override"),
        press("Slippery rail", "slippery-rail"),
        press("Non-slippery rail", "non-slippery-rail"),
      ],
    },
  ],
  Dispatcher: [
    {
      title: "Stop",
      fields: [STATION, PLATFORM],
      buttons: [
        ...[
          ["Hold", "hold"],
          ["Release", "release"],
          ["Skip", "skip-stop"],
          ["Add stop", "add-stop"],
        ].map(([label, name]) => action(label, name, { takes: ["station"] })),
        action("Reroute", "reroute"),
      ],
    },
    {
      title: "Area",
      fields: [
        { key: "id", label: "Name", usual: "area" },
        { key: "start", label: "From", usual: stretch(Math.min) },
        { key: "end", label: "To", usual: stretch(Math.max) },
        { key: "speed", label: "Speed", usual: "40 km/h" },
        { key: "category", label: "Adhesion", choices: ADHESION },
      ],
      buttons: [
        action("Restrict speed", "restrict-speed", { trainless: true, takes: [...AREA, "speed"] }),
        action("Set adhesion", "set-adhesion", { trainless: true, takes: [...AREA, "category"] }),
        action("Lift", "lift", { trainless: true, takes: ["id"] }),
      ],
    },
    {
      title: "Train",
      buttons: [
        action("Emergency stop", "emergency-stop", { tone: "danger" }),
        action("Revoke it", "revoke-emergency-stop"),
        action("Continue", "continue"),
      ],
    },
  ],
  Passenger: [
    { title: "Waiting", fields: [STATION], buttons: [action("Request stop", "request-stop")] },
    { title: "Aboard", buttons: [action("Press the stop button", "press-stop-button")] },
  ],
  Tester: [
    {
      title: "Radio",
      fields: [
        { key: "duration", label: "Duration", usual: "30 s" },
        { key: "affects", label: "Affects", choices: ["both", "etcs", "ato"] },
      ],
      buttons: [action("Cut the radio", "cut-radio")],
    },
    {
      title: "Train",
      buttons: [
        { label: "Lose integrity", does: { action: "set-integrity", status: "lost" } },
        { label: "Regain it", does: { action: "set-integrity", status: "confirmed" } },
        action("Fail ETCS", "fail-etcs"),
      ],
    },
    {
      title: "Object",
      fields: [
        { key: "id", label: "Name", usual: "obstacle" },
        { key: "kind", label: "Kind", choices: OBJECTS },
        { key: "position", label: "Position", usual: (situation) => `${ahead(600)(situation)} m` },
        { key: "offset", label: "Offset", usual: "0 m" },
      ],
      buttons: [
        action("Place it", "place-object", { trainless: true }),
        action("Remove it", "remove-object", { trainless: true, takes: ["id"] }),
      ],
    },
  ],
  Remote: [
    {
      title: "Permit",
      fields: [
        { key: "speed", label: "Speed", usual: "30 km/h" },
        {
          key: "past",
          label: "Past marker",
          choices: ({ line }) => [["", "none"], ...line.markers.map(({ id }) => id)],
        },
      ],
      buttons: [action("Permit", "permit-remote-driving"), action("Revoke", "revoke-remote-driving", { takes: [] })],
    },
    {
      title: "Desk",
      buttons: [
        action("Take control", "remote-take-control", { key: "T" }),
        action("Release control", "remote-release"),
      ],
    },
    { title: "Lever", lever: { action: "remote-lever" } },
    {
      title: "Warn",
      buttons: [
        action("Horn", "remote-horn", { key: "H" }),
        action("Emergency brake", "remote-emergency-brake", { key: "B", tone: "danger" }),
      ],
    },
  ],
};
