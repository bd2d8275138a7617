// The report's map: draws the chosen stage and metric, and shows the level under the pointer.
"use strict";

/**
 * @typedef {{ id: string, x: number, y: number, level: string, judged: ?string, limit: ?number, margin: ?string, when: string, isOver: boolean, sources: string }} Receiver
 * @typedef {{ picture: number, offset: number, limit: ?number, limitTitle: ?string, receivers: Receiver[] }} LevelMap
 * @typedef {{ title: string, site: number[], maps: Record<string, LevelMap | undefined> }} Stage
 * @typedef {{ least: number, colour: string, label: string }} LevelClass
 * @typedef {{ name: string, title: string, classes: LevelClass[] }} Metric
 * @typedef {{ width: number, height: number, values: Float32Array }} Levels
 * @typedef {object} Viewer
 * @property {number[]} extent West, south, east and north.
 * @property {number[]} size The width and height in which sites and receivers are drawn.
 * @property {number} opacity
 * @property {string} limitColour
 * @property {?string} backdrop
 * @property {Metric[]} metrics
 * @property {Stage[]} stages
 * @property {string[]} sites SVG markup that holds no text.
 * @property {string[]} pictures Tenths of a decibel above -100 dB, in the red and green bytes; 0 for no data.
 */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @type {Viewer} */
const viewer = JSON.parse(element("viewer", HTMLScriptElement).text);
const metricChoice = element("metric", HTMLSelectElement);
const stageChoice = element("stage", HTMLInputElement);
const frame = element("map", HTMLDivElement);
const canvas = element("levels", HTMLCanvasElement);
const reading = element("reading", HTMLDivElement);
const SVG = "http://www.w3.org/2000/svg";

/** What is on the canvas. @type {?Levels} */
let shown = null;
/** Counts the choices, so that a slow picture cannot overwrite a later one. */
let choice = 0;

/**
 * @param {HTMLCanvasElement} surface
 * @returns {CanvasRenderingContext2D}
 */
function pen(surface) {
  const context = surface.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("the browser cannot draw");
  return context;
}

/**
 * @param {LevelMap} map
 * @returns {Promise<Levels>}
 */
async function unpack(map) {
  const image = new Image();
  await new Promise((resolve, reject) => {
    Object.assign(image, { onload: resolve, onerror: reject, src: viewer.pictures[map.picture] });
  });
  const { width, height } = image;
  const context = pen(Object.assign(document.createElement("canvas"), { width, height }));
  context.drawImage(image, 0, 0);
  const bytes = context.getImageData(0, 0, width, height).data;
  const values = new Float32Array(width * height);
  for (let cell = 0; cell < values.length; cell++) {
    const tenths = bytes[4 * cell] * 256 + bytes[4 * cell + 1];
    values[cell] = tenths === 0 ? NaN : tenths / 10 - 100 + map.offset;
  }
  return { width, height, values };
}

/**
 * The level at shares of the width and the height: bilinear, or the cell's own next to one without data.
 * @param {Levels} levels
 * @param {number} across
 * @param {number} down
 * @returns {number}
 */
function interpolate({ width, height, values }, across, down) {
  const x = Math.min(Math.max(across * width - 0.5, 0), width - 1);
  const y = Math.min(Math.max(down * height - 0.5, 0), height - 1);
  const left = Math.floor(x), right = Math.ceil(x), top = Math.floor(y) * width, bottom = Math.ceil(y) * width;
  const upper = values[top + left] + (values[top + right] - values[top + left]) * (x - left);
  const lower = values[bottom + left] + (values[bottom + right] - values[bottom + left]) * (x - left);
  const level = upper + (lower - upper) * (y - Math.floor(y));
  return Number.isNaN(level) ? values[Math.round(y) * width + Math.round(x)] : level;
}

/**
 * @param {string} colour Such as #rrggbb.
 * @param {number} opacity
 * @returns {number} The four bytes of a pixel.
 */
function pixel(colour, opacity) {
  const channels = [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
  return new Uint32Array(Uint8Array.from([...channels, 255 * opacity]).buffer)[0];
}

/**
 * @param {Levels} levels
 * @param {LevelClass[]} classes
 * @param {?number} limit
 */
function paint(levels, classes, limit) {
  const { width, height } = canvas;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const colours = [0, ...classes.map(({ colour }) => pixel(colour, viewer.opacity))];
  const edges = classes.map(({ least }) => least);
  const fine = new Float32Array(width * height);
  let rank = 0;
  for (let index = 0; index < fine.length; index++) {
    const level = interpolate(levels, ((index % width) + 0.5) / width, (Math.floor(index / width) + 0.5) / height);
    while (rank > 0 && level < edges[rank - 1]) rank--;
    while (rank < edges.length && level >= edges[rank]) rank++;
    fine[index] = level;
    pixels[index] = Number.isNaN(level) ? 0 : colours[rank];
  }
  const line = pixel(viewer.limitColour, 1);
  for (let index = 0; limit !== null && index < fine.length - width; index++) {
    for (let side = 0; side < 2; side++) {
      const other = side === 0 ? index + width : index + Number((index + 1) % width > 0);
      if ((fine[index] < limit && fine[other] >= limit) || (fine[index] >= limit && fine[other] < limit)) {
        pixels[index] = pixels[other] = line;
      }
    }
  }
  pen(canvas).putImageData(image, 0, 0);
}

/**
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElement}
 */
function shape(name, attributes, text = "") {
  const made = document.createElementNS(SVG, name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.textContent = text;
  return made;
}

/**
 * @param {Stage} stage
 * @param {Receiver[]} receivers
 */
function drawSite(stage, receivers) {
  const overlay = element("overlay", SVGSVGElement);
  overlay.innerHTML = viewer.sites[stage.site[0]];
  /** @type {DOMRect[]} */
  const taken = [];
  // Where two labels meet, the worse receiver keeps its own.
  const ranked = [...receivers].sort((a, b) => Number(b.isOver) - Number(a.isOver) || Number(b.level) - Number(a.level));
  for (const { id, x, y, level, isOver } of ranked) {
    overlay.append(isOver
      ? shape("path", { d: `M${x} ${y - 1.8}l1.65 2.9h-3.3z`, fill: "#d0021b", stroke: "white", "stroke-width": 0.25 })
      : shape("circle", { cx: x, cy: y, r: 1, fill: "white", stroke: "#1b1b1b", "stroke-width": 0.25 }));
    const label = shape("text", { x: x + 1.6, y: y - 1.4, fill: isOver ? "#d0021b" : "#1b1b1b" }, `${id}: ${level}`);
    const box = overlay.appendChild(label).getBoundingClientRect();
    if (taken.some((other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom)) {
      label.remove();
    } else {
      taken.push(box);
    }
  }
  // The sources come last, so that no receiver hides a portal.
  overlay.insertAdjacentHTML("beforeend", viewer.sites[stage.site[1]]);
}

/** @param {Receiver[]} receivers */
function listReceivers(receivers) {
  const body = element("rows", HTMLTableSectionElement);
  body.replaceChildren();
  for (const { id, level, judged, limit, margin, when, isOver, sources } of receivers) {
    const row = body.insertRow();
    row.className = isOver ? "bad" : "";
    const cells = [[id, ""], [level, "number"], [judged, "number"], [limit, "number"], [margin, "number margin"], [when, ""], [sources, ""]];
    for (const [text, className] of cells) Object.assign(row.insertCell(), { textContent: text ?? "", className });
  }
}

/**
 * @param {LevelClass[]} classes
 * @param {?string} limit
 */
function drawLegend(classes, limit) {
  const legend = element("legend", HTMLUListElement);
  const entries = classes.map(({ colour, label }) => [label, `background: ${colour}; opacity: ${viewer.opacity}`]).reverse();
  if (limit !== null) entries.push([limit, `background: ${viewer.limitColour}; height: 3px`]);
  legend.replaceChildren(...entries.map(([label, style]) => {
    const [entry, swatch] = [document.createElement("li"), document.createElement("i")];
    swatch.style.cssText = style;
    entry.append(swatch, label);
    return entry;
  }));
}

/** @returns {Promise<void>} */
async function show() {
  const [metric, stage, turn] = [viewer.metrics[metricChoice.selectedIndex], viewer.stages[stageChoice.valueAsNumber], ++choice];
  const map = stage.maps[metric.name];
  const levels = map ? await unpack(map) : null;
  if (turn !== choice) return;
  shown = levels;
  if (map && levels) paint(levels, metric.classes, map.limit);
  else pen(canvas).clearRect(0, 0, canvas.width, canvas.height);
  drawSite(stage, map?.receivers ?? []);
  listReceivers(map?.receivers ?? []);
  drawLegend(metric.classes, map?.limitTitle ?? null);
  const caption = element("caption", HTMLHeadingElement);
  caption.textContent = `${stage.title}: ${metric.title}${map ? "" : ` ${caption.dataset.silent}`}`;
}

/** @param {PointerEvent} event */
function point({ clientX, clientY }) {
  const box = canvas.getBoundingClientRect();
  const [across, down] = [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
  const [west, south, east, north] = viewer.extent;
  const level = shown ? interpolate(shown, across, down) : NaN;
  const place = `E ${(west + across * (east - west)).toFixed(0)}\nN ${(north - down * (north - south)).toFixed(0)}`;
  reading.textContent = `${Number.isNaN(level) ? "–" : `${level.toFixed(1)} dB`}\n${place}`;
}

const [wide, high] = viewer.size;
Object.assign(canvas, { width: Math.ceil(6 * wide), height: Math.ceil(6 * high) });
frame.style.aspectRatio = `${wide} / ${high}`;
if (viewer.backdrop) frame.style.background = `url(${viewer.backdrop}) 0 0 / 100% 100%`;
metricChoice.addEventListener("change", show);
stageChoice.addEventListener("input", show);
frame.addEventListener("pointermove", point);
show();
