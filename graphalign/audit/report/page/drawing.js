// What the views share. Text reaches the page only as text nodes, never as markup.

const INK = "#1d2733";
const FAINT = "#98a2ad";
const RULE = "#dfe3e8";
const SANS = "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
const MONO = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const residueColour = (letter) => RESIDUE_COLOURS[letter] ?? OTHER_RESIDUE_COLOUR;
const fateColour = (name) => FATE_COLOURS[FATE_NAMES.indexOf(name)];

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** Shorten names. One that starts like another keeps the part in which they first differ. */
function toldApart(names, most) {
  const [sorted, alike] = [[...names].sort(), new Map()];
  sorted.slice(1).forEach((name, i) => {
    let length = 0;
    while (length < name.length && name[length] === sorted[i][length]) length++;
    for (const each of [name, sorted[i]]) alike.set(each, Math.max(alike.get(each) ?? 0, length));
  });
  return names.map((name) => {
    if (name.length <= most || (alike.get(name) ?? 0) < most - 1) return shortened(name, most);
    const [head, room] = [most >> 2, most - (most >> 2) - 1];
    const from = Math.min(alike.get(name) - (room >> 1), name.length - room);
    return `${name.slice(0, head)}…${shortened(name.slice(from), room)}`;
  });
}

function html(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Clear a canvas and size it in CSS pixels, sharp on any screen. */
function penFor(canvas, width, height) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  return pen;
}

function fillRect(pen, colour, ...box) {
  pen.fillStyle = colour;
  pen.fillRect(...box);
}

function strokeLine(pen, colour, width, ...points) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
}

function write(pen, text, x, y, { colour = INK, align = "center", font = `11px ${SANS}` } = {}) {
  Object.assign(pen, { fillStyle: colour, textAlign: align, font });
  pen.fillText(text, x, y);
}

/** The least of 1, 2, 5, 10, 20 and so on that is at least this. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return [1, 2, 5, 10].map((step) => step * power).find((step) => step >= least);
}
