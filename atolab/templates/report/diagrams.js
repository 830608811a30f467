// The figures come ready-made from Python, with times as seconds since `layout.meta.origin`.

const PLOT_OPTIONS = { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] };
const PRINTED_WIDTH = 960;

function withDates({ data, layout }) {
  if (!layout.meta) return { data, layout };
  const dates = (times) => times.map((s) => (s === null ? null : dateText(layout.meta.origin, Math.round(1000 * s))));
  return {
    data: data.map((trace) => ({ ...trace, x: dates(trace.x) })),
    layout: { ...layout, xaxis: { ...layout.xaxis, range: dates(layout.xaxis.range) } },
  };
}

async function draw(place, figure) {
  if (!figure || !window.Plotly) {
    window.Plotly?.purge(place);
    const why = figure ? "The plotting library was not found beside this page." : "The trace tells nothing of this.";
    place.replaceChildren(element("p", { className: "notice" }, why));
    return;
  }
  if (!place.data) place.replaceChildren();
  const { data, layout } = structuredClone(withDates(figure)); // plotly writes into what it is given
  await Plotly.react(place, data, layout, PLOT_OPTIONS);
}

async function showTrain(number) {
  const train = await parcel(`train-${number}`);
  for (const heading of document.querySelectorAll(".chosen-train")) heading.textContent = `of train ${number}`;
  if (train.stops) byId("chosen-stops").innerHTML = train.stops; // escaped by the template that made it
  byId("speed-caption").textContent = train.speedCaption;
  byId("states-caption").textContent = train.statesCaption;
  await draw(byId("speed-figure"), train.speed);
  await draw(byId("states-figure"), train.states);
}

function setWidths(width) {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    if (plot.data) Plotly.relayout(plot, { width, autosize: !width });
  }
}

addEventListener("beforeprint", () => setWidths(PRINTED_WIDTH));
addEventListener("afterprint", () => setWidths(null));
