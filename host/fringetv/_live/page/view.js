// The connection, the figures and the buttons.

const WRAPPED = { low: -Math.PI, high: Math.PI, wrapped: true };
const STATES = { refused: "no result", waiting: "no frames" };
const token = new URLSearchParams(location.search).get("token");

let picture = {};
let status = { state: "connecting" };
let fitted = null; // the scale of the unwrapped phase
let labelled = null; // the scale that the colour bar shows
let pointer = null;
let pressed = false;
let figuresDue = 0;
let noticeTimer = 0;

function address(path, query = {}) {
  const url = new URL(path, location.href);
  url.search = new URLSearchParams(token ? { ...query, token } : query);
  return url;
}

function draw() {
  const { fringes, phase } = picture;
  if (phase && !(fitted && element("hold").checked)) fitted = refitted(fitted, phase);
  const scale = element("wrapped").checked ? WRAPPED : fitted;
  if (fringes) {
    paint(element("fringes"), fringes, GREY);
    write("frame", `frame ${fringes.frame}` + (fringes.step > 1 ? `, one pixel in ${fringes.step} each way` : ""));
  }
  paintPhase(phase, fringes, scale);
  if (scale && scale !== labelled) paintBar((labelled = scale));
  drawProfile(phase, scale);
  showPointer();
}

function showPointer() {
  const { phase } = picture;
  if (!pointer || !phase) return write("pointer", "");
  const [x, y] = pixelAt(pointer, phase);
  const value = radians(phase, phase.values[y * phase.width + x], element("wrapped").checked);
  write("pointer", `(${x * phase.step}, ${y * phase.step}): ${isNaN(value) ? "invalid" : `${value.toFixed(2)} rad`}`);
}

const over = () => ["connecting", "ended", "failed", "disconnected"].includes(status.state);

function showStatus(latest) {
  status = latest;
  element("state").dataset.state = status.state;
  write("state", STATES[status.state] ?? status.state);
  write("message", status.message ?? "");
  element("message").hidden = !status.message;
  for (const button of document.querySelectorAll("button")) {
    button.disabled = pressed || over() || (button.id === "clear-reference" && !status.reference);
  }
  if (!status.source) return;
  write("source", status.source);
  write("measured", status.reference ? "against the reference" : "carrier removed");
  if (performance.now() < figuresDue && !over()) return;
  figuresDue = performance.now() + 250; // digits that change on every frame cannot be read
  write("fps", status.fps.toFixed(1));
  write("latency", status.latency_ms === null ? "–" : `${status.latency_ms.toFixed(1)} ms`);
  write("dropped", status.dropped);
  write("backend", status.backend ?? "–");
  write("recorded", status.recorded ?? "–");
  element("recording").hidden = status.recorded === null;
}

function connect() {
  const socket = new WebSocket(address("view").href.replace(/^http/, "ws"));
  socket.binaryType = "arraybuffer";
  const ask = () => socket.readyState === WebSocket.OPEN && socket.send("next");
  socket.onopen = ask;
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") return showStatus(JSON.parse(data)); // the run's last word
    picture = unpack(data);
    showStatus(picture.status);
    // A hidden tab gets no animation frames, so it asks for nothing and costs the server nothing.
    requestAnimationFrame(() => {
      ask();
      draw();
    });
  };
  socket.onclose = () => {
    if (!over()) showStatus({ ...status, state: "disconnected", message: "the connection is lost; trying again" });
    setTimeout(connect, 2000); // also after the end, to pick up the next run on this port
  };
}

function onPress(id, succeeded, query = () => ({})) {
  element(id).addEventListener("click", async () => {
    const notice = element("notice");
    pressed = true;
    clearTimeout(noticeTimer);
    showStatus(status);
    try {
      const response = await fetch(address(id, query()), { method: "POST" });
      if (!response.ok) throw new Error(await response.text());
      Object.assign(notice, { textContent: await succeeded(response), className: "" });
      noticeTimer = setTimeout(() => write("notice", ""), 10000);
    } catch (error) {
      Object.assign(notice, { textContent: error.message.trim(), className: "refused" });
    }
    pressed = false;
    showStatus(status);
  });
}

async function download(response) {
  const link = document.createElement("a");
  link.download = response.headers.get("Content-Disposition").match(/"(.+)"/)[1];
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  return `Saved ${link.download}`;
}

onPress("reference", () => "Reference taken");
onPress("clear-reference", () => "Reference cleared");
onPress("restart", () => "Restarted");
onPress("save", download, () => ({ format: element("format").value }));
for (const id of ["wrapped", "hold"]) element(id).addEventListener("change", draw);
addEventListener("resize", draw);
for (const map of document.querySelectorAll(".map")) {
  letUserPickLine(map, () => drawProfile(picture.phase, labelled));
  for (const type of ["pointermove", "pointerleave"]) {
    map.addEventListener(type, (event) => {
      pointer = type === "pointermove" ? placeOf(event, map) : null;
      showPointer();
    });
  }
}
drawLine();
showStatus(status);
connect();
