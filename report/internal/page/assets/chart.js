"use strict";
// Shared by every figure. Users' text reaches the page only through text nodes
// and fillText, never as markup.

const INK = "#1c2430",
  FAINT = "#5d6675",
  RULE = "#dde1e7",
  BLUE = "#0072b2",
  SKY = "#7fbfe6",
  ORANGE = "#d55e00";
const NO_VALUE = 255,
  NO_VALUE_COLOUR = "#c9d3df";
// Okabe and Ito's colours. With the five shapes they tell 35 groups apart.
const COLOURS = [BLUE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", ORANGE, "#333333"];
const SHAPES = 5;

const byId = id => document.getElementById(id);
const number = n => Math.round(n).toLocaleString("en-US");
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const range = n => Array.from({ length: n }, (_, i) => i);
const short = x => (+x.toPrecision(6)).toLocaleString("en-US", { maximumFractionDigits: 9 });
const colourOf = k => COLOURS[k % COLOURS.length];

function bases(n) {
  const [size, unit] = n >= 999.5e6 ? [1e9, "Gb"] : n >= 999.5e3 ? [1e6, "Mb"] : n >= 999.5 ? [1e3, "kb"] : [1, "bp"];
  return `${+(n / size).toPrecision(3)} ${unit}`;
}

function unpack(base64) {
  const text = atob(base64 || ""),
    bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function element(tag, properties, ...children) {
  const e = Object.assign(document.createElement(tag), properties);
  e.append(...children);
  return e;
}

function addCanvas(parent, label) {
  return parent.appendChild(element("canvas", { role: "img", ariaLabel: label }));
}

function offer(select, labels, onchange) {
  select.append(...labels.map((label, i) => element("option", { value: i }, label)));
  select.onchange = onchange;
}

// figure calls draw(g, width, height) now and whenever the canvas changes width,
// and returns a function that does so again.
function figure(canvas, heightOf, draw) {
  let drawnAt;
  const redraw = () => {
    const width = (drawnAt = canvas.clientWidth),
      height = Math.round(heightOf(width)),
      ratio = Math.max(2, devicePixelRatio);
    if (width === 0) return;
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    canvas.style.height = height + "px";
    const g = canvas.getContext("2d");
    g.scale(ratio, ratio);
    g.fillStyle = "#fff";
    g.fillRect(0, 0, width, height);
    setFont(g, 12);
    g.textBaseline = "middle";
    draw(g, width, height);
  };
  new ResizeObserver(() => requestAnimationFrame(() => canvas.clientWidth !== drawnAt && redraw())).observe(canvas);
  redraw();
  return redraw;
}

function setFont(g, size, weight = 400) {
  g.font = `${weight} ${size}px system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif`;
}

// write draws text, cut to a width if one is given.
function write(g, text, x, y, align = "left", colour = INK, width = Infinity) {
  const letters = [...text];
  while (letters.length > 1 && g.measureText(text).width > width) {
    letters.pop();
    text = letters.join("") + "…";
  }
  g.textAlign = align;
  g.fillStyle = colour;
  g.fillText(text, x, y);
}

function heading(g, text, width) {
  setFont(g, 13, 600);
  write(g, text, 0, 9, "left", INK, width);
  setFont(g, 12);
}

function line(g, colour, width, points) {
  g.strokeStyle = colour;
  g.lineWidth = width;
  g.beginPath();
  for (const [x, y] of points) g.lineTo(x, y);
  g.stroke();
}

// mark draws the symbol of group k.
function mark(g, k, x, y, r) {
  const shape = k % SHAPES,
    corners = [0, 3, 4, 4, 3][shape],
    turn = [0, -0.5, 0.25, 0, 0.5][shape] * Math.PI;
  g.fillStyle = colourOf(k);
  g.beginPath();
  if (shape === 0) g.arc(x, y, r, 0, 2 * Math.PI);
  for (let i = 0; i < corners; i++) {
    const angle = turn + (2 * Math.PI * i) / corners,
      reach = r * (corners === 3 ? 1.4 : 1.25);
    g.lineTo(x + reach * Math.cos(angle), y + reach * Math.sin(angle));
  }
  g.fill();
}

function swatch(k) {
  const canvas = element("canvas", { className: "swatch", width: 28, height: 28 });
  mark(canvas.getContext("2d"), k, 14, 14, 9);
  return canvas;
}

function legend(parent, labels) {
  parent.append(...labels.map((label, k) => element("span", {}, swatch(k), label)));
}

// ticks returns about so many round values from low to high, no closer than least.
function ticks(low, high, about, least = 0) {
  const rough = Math.max((high - low) / Math.max(about, 1), least, 1e-12),
    power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(m => m * power >= rough),
    first = Math.ceil(low / step - 1e-9);
  return range(Math.max(0, Math.floor(high / step + 1e-9) - first + 1)).map(i => (first + i) * step + 0);
}

// frame draws two axes, each {low, high, label} with perhaps ticks, least and
// format, and returns the functions that place a value on them.
function frame(g, width, height, x, y, top = 10) {
  const bottom = height - 40,
    yTicks = y.ticks || ticks(y.low, y.high, Math.max(6, (bottom - top) / 48), y.least);
  const left = Math.max(0, ...yTicks.map(v => g.measureText(short(v)).width)) + (y.label ? 30 : 10),
    right = width - 14;
  const X = v => left + ((right - left) * (v - x.low)) / (x.high - x.low || 1);
  const Y = v => bottom - ((bottom - top) * (v - y.low)) / (y.high - y.low || 1);
  for (const v of yTicks) {
    line(g, RULE, 0.75, [
      [left, Y(v)],
      [right, Y(v)],
    ]);
    write(g, short(v), left - 6, Y(v), "right", FAINT);
  }
  line(g, FAINT, 1, [
    [left, bottom],
    [right, bottom],
  ]);
  let taken = -Infinity;
  for (const v of x.ticks || ticks(x.low, x.high, (right - left) / (x.least ? 24 : 70), x.least)) {
    const label = (x.format || short)(v),
      half = g.measureText(label).width / 2,
      at = Math.min(X(v), width - half);
    line(g, FAINT, 1, [
      [X(v), bottom],
      [X(v), bottom + 4],
    ]);
    if (at - half < taken + 6) continue;
    write(g, label, at, bottom + 14, "center", FAINT);
    taken = at + half;
  }
  write(g, x.label, (left + right) / 2, height - 8, "center", INK, right - left);
  if (y.label) {
    g.save();
    g.rotate(-Math.PI / 2);
    write(g, y.label, -(top + bottom) / 2, 8, "center");
    g.restore();
  }
  return { X, Y, left, right, top, bottom };
}

// baseAxis returns an axis of frame for positions or distances.
function baseAxis(low, high, label) {
  const [size, unit] =
    high - low >= 2e6 || (high >= 1e6 && high - low >= 1e5) ? [1e6, "Mb"] : high - low >= 2e3 ? [1e3, "kb"] : [1, "bp"];
  return {
    low,
    high,
    label: `${label} (${unit})`,
    format: v => (v / size).toLocaleString("en-US", { maximumFractionDigits: 6 }),
  };
}

// hover shows the lines that describe(x, y) returns, beside the pointer.
function hover(canvas, describe) {
  const tip = byId("tip");
  canvas.onpointermove = event => {
    const lines = describe(event.offsetX, event.offsetY);
    if ((tip.hidden = !lines)) return;
    tip.textContent = lines.join("\n");
    tip.style.left = tip.style.top = 0;
    tip.style.left = Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)) + "px";
    tip.style.top =
      event.clientY + (event.clientY + 20 + tip.offsetHeight > innerHeight ? -10 - tip.offsetHeight : 16) + "px";
  };
  canvas.onpointerleave = () => {
    tip.hidden = true;
  };
}

// nearest returns the point, of {x, y}, that is closest to a place and near it.
function nearest(points, x, y) {
  let best,
    least = 10;
  for (const p of points) {
    const distance = Math.hypot(p.x - x, p.y - y);
    if (distance < least) [best, least] = [p, distance];
  }
  return best;
}

// heat returns the colour of a share from 0 to 1, as ldblocks plot does.
function heat(share) {
  const stops = [
    [253, 248, 238],
    [253, 227, 167],
    [249, 171, 92],
    [229, 96, 58],
    [176, 28, 50],
  ];
  const at = share * (stops.length - 1),
    i = Math.min(Math.floor(at), stops.length - 2);
  return stops[i].map((from, c) => Math.round(from + (stops[i + 1][c] - from) * (at - i)));
}

function heatScale(g, x, y, width, labels) {
  for (let i = 0; i < width; i++) {
    g.fillStyle = `rgb(${heat(i / width)})`;
    g.fillRect(x + i, y, 1.5, 9);
  }
  labels.forEach((label, i) => write(g, label, x + (width * i) / 2, y + 19, ["left", "center", "right"][i], FAINT));
}

// pager wires the buttons NAME-back and NAME-next. It returns a function that
// takes a list and has show called with its first page.
function pager(name, size, show) {
  let list = [],
    start = 0;
  const turn = to => {
    start = to;
    const end = Math.min(start + size, list.length);
    byId(name + "-count").textContent = list.length
      ? `${number(start + 1)}–${number(end)} of ${number(list.length)}`
      : "No match";
    byId(name + "-back").disabled = start === 0;
    byId(name + "-next").disabled = end === list.length;
    show(Array.from(list.slice(start, end)));
  };
  byId(name + "-back").onclick = () => turn(start - size);
  byId(name + "-next").onclick = () => turn(start + size);
  return all => {
    list = all;
    turn(0);
  };
}
