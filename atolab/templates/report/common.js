// The page joins these files into one module, in the order that report.html gives.

const byId = (id) => document.getElementById(id);

/** Children that are strings become text, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const openedParcels = new Map();

/** The content of a parcel, which is gzipped JSON. */
function parcel(name) {
  if (!openedParcels.has(name)) {
    const bytes = Uint8Array.from(atob(byId(`parcel-${name}`).textContent), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    openedParcels.set(name, new Response(stream).json());
  }
  return openedParcels.get(name);
}

/** `origin` already holds the line's offset from UTC, so the reader's own time zone plays no part. */
const dateText = (origin, ms) => new Date(origin + ms).toISOString().slice(0, -1);
const clockText = (origin, ms) => dateText(origin, ms).slice(11);

let work = Promise.resolve();
let jobsWaiting = 0;

/** Drawing awaits parcels, so jobs take turns: the last choice is the one that stays on the screen. */
function inTurn(job) {
  jobsWaiting += 1;
  document.body.ariaBusy = "true";
  work = work.then(job).catch(reportError).then(() => {
    jobsWaiting -= 1;
    document.body.ariaBusy = String(jobsWaiting > 0);
  });
}
