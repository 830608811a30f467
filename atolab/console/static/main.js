// Joins the parts of the page, and keeps asking for the state of the run.

import { showCab } from "./cab.js";
import { Controls } from "./controls.js";
import { showDesk } from "./desk.js";
import { byId, html, offer, say } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { ask, closed } from "./link.js";
import { Listing } from "./listing.js";
import { attempt } from "./notice.js";
import { PacketList } from "./packets.js";
import { TrackView } from "./track.js";

const LOOK_EVERY_MS = 100;
const KEPT_EVENTS = 200;

closed.then(() => announce("The console is no longer running, or has too many pages. Reload this one to try again."));

const run = await ask("hello");
const trains = new Map(run.trains.map((train) => [train.number, train]));
const track = new TrackView(run);
const controls = new Controls(run);
const packets = new PacketList(new Listing(run));
let frame = null;
let lastEvent = 0;

function announce(words) {
  byId("banner").hidden = false;
  say(byId("banner"), words);
}

function showTime() {
  say(byId("clock"), frame.clock.slice(0, 10));
  say(byId("run"), frame.pace ? "Pause" : "Run");
  say(byId("source"), `${run.title}, ${frame.is_over ? "ended" : frame.pace ? `at ${frame.pace}×` : "paused"}`);
  for (const id of ["run", "step", "pace"]) byId(id).disabled = frame.is_over;
  if (frame.verdict) {
    const { says, failures, folder } = frame.verdict;
    const more = failures.length > 3 ? [`and ${failures.length - 3} more`] : [];
    announce(
      `Verdict: ${[says, ...failures.slice(0, 3), ...more].join("; ")}. Trace, report and scenario are in ${folder}.`,
    );
  }
}

function showEvents() {
  const list = byId("journal");
  for (const entry of frame.journal) {
    const words = [entry.train && `${entry.train}: `, entry.is_refusal && "✕ refused: ", entry.says];
    const time = html("time", {}, entry.clock.slice(0, 8));
    list.prepend(html("li", { class: entry.is_refusal ? "refused" : "" }, time, html("span", {}, words)));
    lastEvent = entry.number;
  }
  while (list.children.length > KEPT_EVENTS) list.lastChild.remove();
}

async function save() {
  const { text, path, actions } = await ask("save");
  const address = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  html("a", { href: address, download: "scenario.yaml" }).click();
  URL.revokeObjectURL(address);
  return `Saved with ${actions} ${actions === 1 ? "action" : "actions"} by hand, also as ${path}`;
}

function setUpHeader() {
  const setPace = (pace) => attempt(() => ask("pace", { pace }));
  document.title = `${run.name} – atolab console`;
  say(byId("name"), run.name);
  offer(byId("train"), [...trains.keys()]);
  byId("time").hidden = !run.owns_time;
  byId("run").onclick = () => setPace(frame?.pace ? 0 : Number(byId("pace").value));
  byId("pace").onchange = () => frame?.pace && setPace(Number(byId("pace").value));
  byId("step").onclick = () => attempt(() => ask("pace", { pace: 0 }).then(() => ask("step")));
  byId("save").onclick = () => attempt(save);
  byId("show-keys").onclick = () => byId("keys").showModal();
  for (const button of document.querySelectorAll("[data-closes]"))
    button.onclick = () => button.closest("dialog").close();
}

async function look() {
  const train = trains.get(byId("train").value);
  const wantsDesk = controls.seat === "Remote";
  const pace = frame?.pace;
  frame = await ask("look", {
    train: train.number,
    journal: lastEvent,
    packets: packets.filter(train),
    desk: wantsDesk,
  });
  if (frame.pace !== pace && [...byId("pace").options].some((option) => Number(option.value) === frame.pace)) {
    byId("pace").value = frame.pace;
  }
  const showsDesk = frame.has_desk || (wantsDesk && train.is_remote);
  byId("desk").hidden = !showsDesk;
  byId("cab").hidden = showsDesk;
  if (showsDesk) showDesk(frame.desk);
  else showCab(frame, train);
  showTime();
  showEvents();
  track.show(frame);
  controls.show(frame, train);
  packets.show(frame.packets);
}

setUpHeader();
listenToKeys();
// A hidden page gets no animation frames. It then stops asking, and the server stops any train that it drives.
for (let isOpen = true; isOpen;) {
  const pause = new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
  await look().catch((error) => {
    isOpen = false;
    if (byId("banner").hidden) throw error;
  });
  await pause;
  await new Promise(requestAnimationFrame);
}
