// One row of the chart in full. The fields were listed by the codecs; here they are only laid over the bytes.

const cells = (tag, texts, classes = []) => texts.map((text, i) => element(tag, { className: classes[i] ?? "" }, text));

function describeRow(row, detail, origin) {
  const ends = row.to ? `${row.from} to ${row.to}, ${row.group}, ${detail.hex.length / 2} bytes` : row.from;
  const facts = [clockText(origin, row.t), ends, row.lost && "lost on the way"];
  const period = Math.round((row.until - row.t) / (row.count - 1));
  const until = clockText(origin, row.until ?? row.t);
  const fold = `The first of ${row.count}, one every ${period} ms on average until ${until}.`;
  return [
    element("h3", {}, row.label),
    element("p", { className: "quiet" }, facts.filter(Boolean).join(", ")),
    ...(row.count ? [element("p", { className: "quiet" }, fold)] : []),
    ...(row.mark ? [element("p", {}, row.note)] : []),
    ...(row.to ? describePacket(detail) : [detailsTable(detail.details)]),
  ];
}

function detailsTable(details) {
  const rows = Object.entries(details).map(([key, text]) => [...cells("th", [key]), ...cells("td", [text])]);
  return element("table", {}, ...rows.map((row) => element("tr", {}, ...row)));
}

function describePacket({ hex, fields, problems }) {
  const bytes = hex.match(/../g) ?? [];
  const bits = bytes.map((byte) => parseInt(byte, 16).toString(2).padStart(8, "0")).join("");
  const dump = element("p", { className: "hex" }, bytes.join(" "));
  const markBytes = (offset, width) => {
    const [first, end] = [Math.floor(offset / 8), Math.ceil((offset + width) / 8)];
    const part = (from, to) => bytes.slice(from, to).join(" ");
    dump.replaceChildren(`${part(0, first)} `, element("mark", {}, part(first, end)), ` ${part(end)}`);
  };
  const body = element("tbody");
  let pathAbove = "";
  for (const [offset, width, name, raw, meaning, path, problem] of fields) {
    if (path !== pathAbove) {
      body.append(element("tr", { className: "path" }, element("th", { colSpan: 5 }, path || "top level")));
    }
    pathAbove = path;
    const pattern = bits.slice(offset, offset + width).replace(/.{8}(?=.)/g, "$& ");
    const texts = [offset, name, pattern, raw, problem ? `! ${problem}` : meaning];
    const classes = ["number quiet", "", "bits", "number", problem ? "over" : ""];
    body.append(element("tr", { onmouseenter: () => markBytes(offset, width) }, ...cells("td", texts, classes)));
  }
  const headings = cells("th", ["Bit", "Field", "Bits", "Raw", "Meaning"], ["number", "", "", "number"]);
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings)), body);
  const complaints = problems.map((problem) => element("p", { className: "over" }, problem));
  return [...complaints, dump, ...(fields.length ? [table] : [])];
}
