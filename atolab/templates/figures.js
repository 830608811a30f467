for (const source of document.querySelectorAll("script.figure")) {
  const { data, layout } = JSON.parse(source.textContent);
  const place = source.insertAdjacentElement("beforebegin", document.createElement("div"));
  Plotly.newPlot(place, data, { height: 560, ...layout }, { responsive: true, displaylogo: false });
}
