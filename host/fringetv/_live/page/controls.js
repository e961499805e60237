// The buttons and the fields, which ask the server, and show what it has.

const token = new URLSearchParams(location.search).get("token");

let status = { state: "connecting" };
let pressed = 0; // requests that are on their way
let noticeTimer = 0;

const over = () => ["connecting", "ended", "failed", "disconnected"].includes(status.state);

function address(path, query = {}) {
  const url = new URL(path, location.href);
  url.search = new URLSearchParams(token ? { ...query, token } : query);
  return url;
}

// `succeeded` makes the notice from the response.
async function post(path, query = {}, succeeded = () => "") {
  const notice = element("notice");
  pressed += 1;
  clearTimeout(noticeTimer);
  showControls();
  try {
    const response = await fetch(address(path, query), { method: "POST" });
    if (!response.ok) throw new Error(await response.text());
    if (!response.headers.has("Content-Disposition")) status = await response.json();
    Object.assign(notice, { textContent: await succeeded(response), className: "" });
    noticeTimer = setTimeout(() => write("notice", ""), 10000);
  } catch (error) {
    Object.assign(notice, { textContent: error.message.trim(), className: "refused" });
  }
  pressed -= 1;
  showControls();
}

async function download(response) {
  const link = document.createElement("a");
  link.download = response.headers.get("Content-Disposition").match(/"(.+)"/)[1];
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  return `Saved ${link.download}`;
}

let shownMeasurement = "";

function showControls() {
  const tool = element("tool").value;
  const idle = { "clear-reference": !status.reference, erase: tool !== "line" && !status[tool] };
  for (const button of document.querySelectorAll("button")) button.disabled = pressed > 0 || over() || Boolean(idle[button.id]);
  for (const [id, on, words] of [
    ["pause", status.paused, ["Pause", "Resume"]],
    ["record", status.recording, ["Start recording", "Stop recording"]],
  ]) {
    write(id, words[on ? 1 : 0]);
    element(id).classList.toggle("on", Boolean(on));
  }
  element("automatic").hidden = !status.carrier_chosen;
  // Only a change is written into the fields, so that what the user is typing stays.
  const measurement = JSON.stringify([status.remove, status.flip_sign, status.wavelength_nm, status.geometry]);
  if (!status.unit || pressed || measurement === shownMeasurement) return;
  shownMeasurement = measurement;
  element("remove").value = status.remove ?? "";
  element("flip_sign").checked = status.flip_sign;
  if (document.activeElement !== element("wavelength")) element("wavelength").value = status.wavelength_nm ? `${status.wavelength_nm}nm` : "";
  if (status.wavelength_nm) element("geometry").value = status.geometry;
}

function sendMeasurement() {
  const wavelength = element("wavelength").value.trim();
  const geometry = wavelength && element("geometry").value;
  post("measure", { remove: element("remove").value, flip_sign: Number(element("flip_sign").checked), wavelength, geometry });
}

// An empty shape erases.
function sendShape(tool, shape) {
  if (tool === "point") return post("point", { at: shape });
  if (tool === "zero") return post("zero", { roi: shape });
  return post("region", { roi: status.roi ?? "", pupil: status.pupil ?? "", [tool]: shape });
}

const format = () => ({ format: element("format").value });
const PRESSES = {
  pause: () => post("pause", { on: Number(!status.paused) }),
  reference: () => post("reference", {}, () => "Reference taken"),
  "clear-reference": () => post("clear-reference", {}, () => "Reference cleared"),
  restart: () => post("restart", {}, () => "Restarted"),
  save: () => post("save", format(), download),
  trace: () => post("trace", {}, download),
  automatic: () => post("carrier"),
  erase: () => (element("tool").value === "line" ? (ends = LEVEL) : sendShape(element("tool").value, "")),
  record: () =>
    status.recording
      ? post("stop-recording", {}, () => `${status.file} keeps ${status.recorded} frames`)
      : post("start-recording", { ...format(), frames: element("content").value }, () => `Recording to ${status.file}`),
};
for (const [id, press] of Object.entries(PRESSES)) element(id).addEventListener("click", press);
for (const id of ["remove", "flip_sign", "wavelength", "geometry"]) element(id).addEventListener("change", sendMeasurement);
element("tool").addEventListener("change", showControls);
