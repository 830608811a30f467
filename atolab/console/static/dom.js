// Builds elements. Text only ever becomes text nodes, never markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const text = (x, y, content, kind = "") => svg("text", { x, y, class: kind }, String(content));

export const line = (x1, y1, x2, y2, kind) => svg("line", { x1, y1, x2, y2, class: kind });

/** Between two corners, in any order. */
export const box = (x1, y1, x2, y2, kind) =>
  svg("rect", {
    x: Math.min(x1, x2),
    y: Math.min(y1, y2),
    width: Math.abs(x2 - x1),
    height: Math.abs(y2 - y1),
    class: kind,
  });

export const polygon = (corners, kind) => svg("polygon", { points: corners.join(" "), class: kind });

export const draw = (canvas, ...parts) => canvas.replaceChildren(svg("g", {}, parts));

/** Leaves equal text alone, or a screen reader would repeat it. */
export function say(element, content) {
  if (element.textContent !== content) element.textContent = content;
}

/** Each option is a value, or a value with its label. The choice stays if it is still offered. */
export function offer(select, options) {
  const chosen = select.value;
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  select.replaceChildren(...pairs.map(([value, label]) => html("option", { value }, label)));
  if (pairs.some(([value]) => value === chosen)) select.value = chosen;
}

/** Shows `{label: [words, tone]}` in a description list whose labels never change. */
export function showTiles(list, tiles) {
  const entries = Object.entries(tiles);
  if (!list.children.length)
    list.append(...entries.map(([label]) => html("div", {}, html("dt", {}, label), html("dd"))));
  entries.forEach(([, [words, tone]], index) => {
    say(list.children[index].lastChild, words || "–");
    list.children[index].className = tone || "";
  });
}

export const kmh = (speed) => Math.round(Math.abs(speed) * 3.6);

export const spaced = (code) => code.replaceAll("-", " ");
