// The canvas of the report's interactive section, and its controls. field.js evaluates the temperatures.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("viewer-data").textContent);
const runs = await Promise.all(data.runs.map((packed) => Run.from(packed, data)));
const moments = runs.flatMap((run) => run.labels.map((label, frame) => ({ run, frame, label })));
const canvas = element("canvas"), slider = element("time"), hint = element("readout").textContent;
const [width, height] = data.size, [low, high] = data.range;
const MARGIN = 12, FRAME_MILLISECONDS = 250, MOST_ZOOM = 4096, FREEZING = [11, 31, 143];

// `scale` is in CSS pixels for each mm.
const view = { x: width / 2, y: height / 2, zoom: 1, scale: 1 };
let run, pointer = null, timer = null, drawPending = false;

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
const fixed = (value, decimals) => value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "").replace(".", data.decimalSign);

const colours = Array.from({ length: 256 }, (_, index) => {
  const place = (index / 256) * (data.colours.length - 1), below = Math.floor(place);
  return data.colours[below].map((part, channel) => part + (place - below) * (data.colours[below + 1][channel] - part));
});

// Count the isotherms below a temperature.
function bandOf(temperature) {
  let band = 0;
  while (temperature > data.isotherms[band] + data.temperatureStep) band++;
  return band;
}

// Colour each pixel. A pixel lies on an isotherm if its right or lower neighbour is in another band.
function paintField(context, lattice) {
  const { columns, rows } = lattice, image = context.createImageData(columns, rows);
  const bands = new Int16Array(columns * rows).fill(-1), shades = new Uint8Array(columns * rows);
  run.scan(lattice, (column, row, cell, u, v) => {
    const temperature = run.temperature(cell, u, v);
    bands[row * columns + column] = bandOf(temperature);
    shades[row * columns + column] = clamp((255 * (temperature - low)) / (high - low + data.temperatureStep), 0, 255);
  });
  bands.forEach((band, pixel) => {
    if (band < 0) return;
    const right = bands[pixel + 1] ?? -1, below = bands[pixel + columns] ?? -1;
    const neighbour = right >= 0 && right !== band ? right : below, onLine = neighbour >= 0 && neighbour !== band;
    const freezing = onLine && data.isotherms[Math.min(band, neighbour)] === 0;
    const colour = freezing ? FREEZING : colours[shades[pixel]], shade = onLine && !freezing ? 0.65 : 1;
    for (let channel = 0; channel < 3; channel++) image.data[4 * pixel + channel] = shade * colour[channel];
    image.data[4 * pixel + 3] = 255;
  });
  context.putImageData(image, 0, 0);
}

function draw() {
  drawPending = false;
  const across = canvas.getBoundingClientRect().width, density = Math.min(2, devicePixelRatio);
  if (!across) return; // hidden, as in print
  const down = Math.round(clamp((across * height) / width + 2 * MARGIN, 220, 560));
  canvas.style.height = `${down}px`;
  [canvas.width, canvas.height] = [across * density, down * density].map(Math.round);
  view.scale = view.zoom * Math.min((across - 2 * MARGIN) / width, (down - 2 * MARGIN) / height);
  const step = 1 / (view.scale * density), context = canvas.getContext("2d");
  const left = view.x - (canvas.width / 2) * step, top = view.y + (canvas.height / 2) * step;
  paintField(context, { left: left + step / 2, top: top - step / 2, step, columns: canvas.width, rows: canvas.height });
  for (const [from, to] of run.outlines) {
    context.moveTo((from[0] - left) / step, (top - from[1]) / step);
    context.lineTo((to[0] - left) / step, (top - to[1]) / step);
  }
  context.strokeStyle = "#1c2430";
  context.lineWidth = 0.8 * density;
  context.stroke();
  readOut();
}

function redraw() {
  if (!drawPending) requestAnimationFrame(draw);
  drawPending = true;
}

// Return the point of the model, mm, under the pointer.
function modelPoint(event) {
  const box = canvas.getBoundingClientRect();
  return [
    view.x + (event.clientX - box.left - box.width / 2) / view.scale,
    view.y - (event.clientY - box.top - box.height / 2) / view.scale,
  ];
}

function readOut() {
  const place = pointer && modelPoint(pointer), reading = place && run.at(...place);
  if (!reading) return void (element("readout").textContent = hint);
  const decimals = clamp(Math.ceil(Math.log10(view.scale)), 1, 4);
  // The section was turned to stand upright, and the readout turns the point back.
  const [across, up] = place.map((value, axis) => value + data.origin[axis]);
  const [x, y] = [0, 1].map((axis) => fixed(across * data.turning[0][axis] + up * data.turning[1][axis], decimals));
  const temperature = fixed(reading.temperature, data.decimals);
  element("readout").textContent = `x = ${x}, y = ${y} ${data.units.length}: ${reading.material}, ${temperature} ${data.units.temperature}`;
}

// Set the zoom and the centre of the view.
function setView(zoom, [x, y]) {
  view.zoom = clamp(zoom, 1, MOST_ZOOM);
  [view.x, view.y] = view.zoom > 1 ? [clamp(x, 0, width), clamp(y, 0, height)] : [width / 2, height / 2];
  redraw();
}

function showMoment(index) {
  const moment = moments[index];
  slider.value = index;
  element("moment").textContent = slider.ariaValueText = moment.label;
  run = moment.run;
  run.select(moment.frame);
  readOut();
  redraw();
}

// The last moment is the steady state, so playing stops before it.
function play(on) {
  clearInterval(timer);
  element("play").textContent = element("play").dataset[on ? "pause" : "play"];
  timer = null;
  if (!on) return;
  if (slider.valueAsNumber >= moments.length - 2) showMoment(0);
  timer = setInterval(() => {
    showMoment(slider.valueAsNumber + 1);
    if (slider.valueAsNumber >= moments.length - 2) play(false);
  }, FRAME_MILLISECONDS);
}

canvas.onpointerdown = canvas.onpointermove = (event) => {
  if (event.type === "pointermove" && event.buttons && pointer) {
    const [from, to] = [modelPoint(pointer), modelPoint(event)];
    setView(view.zoom, [view.x + from[0] - to[0], view.y + from[1] - to[1]]);
  }
  pointer = event;
  readOut();
};
canvas.onpointerleave = (event) => {
  if (event.pointerType !== "touch") pointer = null; // a finger leaves as soon as it has tapped
  readOut();
};
canvas.ondblclick = (event) => setView(2 * view.zoom, modelPoint(event));
const coldest = data.focus.map((value, axis) => value - data.origin[axis]);
element("zoom-in").onclick = () => setView(2 * view.zoom, view.zoom > 1 ? [view.x, view.y] : coldest);
element("zoom-out").onclick = () => setView(view.zoom / 2, [view.x, view.y]);
element("zoom-fit").onclick = () => setView(1, coldest);
element("play").onclick = () => play(!timer);
slider.oninput = () => {
  play(false);
  showMoment(slider.valueAsNumber);
};
addEventListener("resize", redraw);

element("low").textContent = `${fixed(low, data.decimals - 1)} ${data.units.temperature}`;
element("high").textContent = `${fixed(high, data.decimals - 1)} ${data.units.temperature}`;
element("scale").style.background = `linear-gradient(to right, ${data.colours.map((colour) => `rgb(${colour})`)})`;
slider.max = moments.length - 1;
showMoment(moments.length - 1);
element("viewer").hidden = false;
draw();
