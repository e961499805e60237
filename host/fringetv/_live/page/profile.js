// The line that the user picks, and the phase along it.

const REACH = 12; // screen pixels within which an end of the line can be grabbed

// Places are shares of the picture's width and height, so the line outlasts a change of size.
let ends = [{ x: 0.04, y: 0.5 }, { x: 0.96, y: 0.5 }];

function placeOf(event, map) {
  const box = map.getBoundingClientRect();
  const within = (share) => Math.max(0, Math.min(1, share));
  return { x: within((event.clientX - box.left) / box.width), y: within((event.clientY - box.top) / box.height) };
}

function pixelAt({ x, y }, { width, height }) {
  return [Math.min(Math.floor(x * width), width - 1), Math.min(Math.floor(y * height), height - 1)];
}

function drawLine() {
  const percent = (share) => `${100 * share}%`;
  for (const svg of document.querySelectorAll(".map svg")) {
    ends.forEach(({ x, y }, index) => {
      for (const line of svg.querySelectorAll("line")) {
        line.setAttribute(`x${index + 1}`, percent(x));
        line.setAttribute(`y${index + 1}`, percent(y));
      }
      svg.querySelectorAll("circle")[index].setAttribute("cx", percent(x));
      svg.querySelectorAll("circle")[index].setAttribute("cy", percent(y));
    });
  }
}

function letUserPickLine(map, changed) {
  let drag = null;
  const apart = (a, b) => [Math.abs(a.x - b.x) * map.clientWidth, Math.abs(a.y - b.y) * map.clientHeight];
  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const place = placeOf(event, map);
    const grabbed = ends.findIndex((end) => Math.hypot(...apart(end, place)) < REACH);
    drag = grabbed < 0 ? { fixed: place, moving: 1 } : { fixed: ends[1 - grabbed], moving: grabbed };
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const place = placeOf(event, map);
    const [across, down] = apart(place, drag.fixed);
    if (Math.hypot(across, down) < REACH) return; // a click is no line
    if (event.shiftKey) Object.assign(place, across > down ? { y: drag.fixed.y } : { x: drag.fixed.x });
    ends = drag.moving ? [drag.fixed, place] : [place, drag.fixed];
    drawLine();
    changed();
  });
  map.addEventListener("lostpointercapture", () => (drag = null));
}

// The nearest pixels, since interpolation would blur the very steps that the solver keeps.
function cut(phase, wrapped) {
  const [[x0, y0], [x1, y1]] = ends.map((end) => pixelAt(end, phase));
  const steps = Math.max(Math.abs(x1 - x0), Math.abs(y1 - y0), 1);
  const values = Array.from({ length: steps + 1 }, (_, step) => {
    const [x, y] = [x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps].map(Math.round);
    return radians(phase, phase.values[y * phase.width + x], wrapped);
  });
  const name = (x, y) => `(${x * phase.step}, ${y * phase.step})`;
  const length = Math.max(Math.hypot(x1 - x0, y1 - y0), 1) * phase.step;
  return { values, length, text: `from ${name(x0, y0)} to ${name(x1, y1)}` };
}

function drawProfile(phase, scale) {
  const canvas = element("profile");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const [wide, high] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  if (!phase) return write("spread", "");

  const { values, length, text } = cut(phase, scale.wrapped);
  const known = values.filter(Number.isFinite);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  write("line", text);
  write("spread", known.length ? `${(most - least).toFixed(2)} rad peak to valley` : "no valid pixel");

  const [bottom, top] = [Math.min(scale.low, least), Math.max(scale.high, most)];
  const x = (share) => 56 + share * (width - 56 - 24);
  const y = (share) => height - 26 - share * (height - 26 - 14);
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(name);
  const label = (words, left, middle, textAlign) => {
    Object.assign(pen, { textAlign, fillStyle: colour("--quiet") }).fillText(words, left, middle);
  };
  const rule = (...box) => Object.assign(pen, { fillStyle: colour("--rule") }).fillRect(...box.map(Math.round));
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  for (const tick of ticks(bottom, top, 6)) {
    rule(x(0), y(tick.share), x(1) - x(0), 1);
    label(tick.text, x(0) - 8, y(tick.share), "right");
  }
  for (const tick of ticks(0, length, Math.max(width / 90, 2))) {
    rule(x(tick.share), y(1), 1, y(0) - y(1));
    label(tick.share ? tick.text : "0 pixels", x(tick.share), y(0) + 14, "center");
  }

  pen.beginPath();
  values.forEach((value, index) => {
    // Lift the pen over invalid pixels, and where a wrapped phase jumps by a turn.
    const joined = Math.abs(value - values[index - 1]) < (scale.wrapped ? Math.PI : Infinity);
    pen[joined ? "lineTo" : "moveTo"](x(index / (values.length - 1)), y((value - bottom) / (top - bottom)));
  });
  Object.assign(pen, { strokeStyle: colour("--accent"), lineWidth: 1.5, lineJoin: "round" }).stroke();
}
