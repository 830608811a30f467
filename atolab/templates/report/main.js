// Draws the page, and ties its parts to the chosen train and to the address.

inTurn(async () => {
  const select = byId("train");
  const chart = new Chart();
  const timeDistance = new TimeDistance(await parcel("time-distance"));

  async function drawDiagrams() {
    if (select.value) await showTrain(select.value);
    await timeDistance.draw();
  }

  select.onchange = () => {
    chart.follow(select.value);
    inTurn(drawDiagrams);
  };
  for (const button of document.querySelectorAll("button[data-train]")) {
    button.onclick = () => {
      select.value = button.dataset.train;
      select.onchange();
    };
  }
  addEventListener("hashchange", () => inTurn(() => chart.reveal(location.hash.slice(1))));
  document.addEventListener("click", ({ target }) => {
    if (target.hash && target.hash === location.hash) inTurn(() => chart.reveal(target.hash.slice(1)));
  });

  await chart.load(0);
  await drawDiagrams();
  await chart.reveal(location.hash.slice(1));
});
