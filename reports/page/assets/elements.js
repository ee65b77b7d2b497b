// Making elements. Text only ever enters as text nodes, so a name is never taken for markup.

const BATCH = 32;

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const range = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function picture(width, height, ...children) {
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, ...children);
}

/** Shapes in batches: an element for each is slow to build, and one for all is slow to paint. */
function shapes(kind, outlines, attributes = {}) {
  const batches = range(0, Math.ceil(outlines.length / BATCH)).map((k) =>
    svg("path", { d: outlines.slice(k * BATCH, (k + 1) * BATCH).join("") }),
  );
  return batches.length ? svg("g", { class: kind, ...attributes }, batches) : null;
}

const text = (kind, x, y, content) => svg("text", { class: kind, x, y }, content);

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${getComputedStyle(document.body).fontFamily}`;
const measured = new Map();

function textWidth(content, size) {
  if (!measured.has(content)) measured.set(content, ruler.measureText(content).width / 100);
  return measured.get(content) * size;
}

/** The longest of a name's forms that fits. */
const fitting = (forms, width, size) => forms.find((form) => textWidth(form, size) <= width);

function shortened(name, width, size) {
  const share = width / textWidth(name, size);
  if (share >= 1) return name;
  const letters = [...name];
  const kept = Math.max(1, Math.floor((letters.length * share) / 2) - 1);
  return `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
}

function showTooltip(event, title, facts) {
  const tooltip = byId("tooltip");
  const rows = facts.filter(Boolean).flatMap(([name, value]) => [
    html("dt", {}, name),
    html("dd", {}, value),
  ]);
  tooltip.replaceChildren(html("strong", {}, title), html("dl", {}, rows));
  Object.assign(tooltip.style, { left: 0, top: 0 });
  tooltip.hidden = false;
  const beside = (at, size, room) => Math.max(4, at + size + 36 > room ? at - size - 16 : at + 16);
  tooltip.style.top = `${beside(event.clientY, tooltip.offsetHeight, innerHeight)}px`;
  tooltip.style.left = `${beside(event.clientX, tooltip.offsetWidth, innerWidth)}px`;
}

function hideTooltip() {
  byId("tooltip").hidden = true;
}
