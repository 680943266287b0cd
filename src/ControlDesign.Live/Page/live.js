// Holds what the user has changed, and asks the server what follows from it. Nothing is analysed here.
import { Figures } from "./figures.js";
import { Knobs } from "./knobs.js";

// A run that is younger than this is left to finish, so that the plots keep moving during a drag. An older one is cancelled.
const PATIENCE_MS = 150;
const TYPING_MS = 300;
const RETRY_MS = 1000;

const part = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const keep = /** @type {HTMLInputElement} */ (part("keep"));

/** @type {Map<string, {id: string, was: string, text: string}>} */
const edits = new Map();
/** The gains shown, exactly or as typed. @type {Map<string, number | string>} */
let gains = new Map();
/** Where tuning starts: the last gains that met the specs, or that the user set. Empty for the file's own. */
let starts = new Map(gains);
let tunes = true;
/** @type {{figure: string, x: Scale, y: Scale} | undefined} */
let hold;

// Every change counts the version up. A verdict is shown only if it answers the latest.
let version = 0;
/** @type {{version: number, started: number, control: AbortController} | undefined} */
let flight;
let timer = 0;
let revision = 0;
let connected = true;
let met = false;
let isSaving = false;
/** Gives the revision that this page's last save made. */
let saving = Promise.resolve(0);

const limitKnobs = new Knobs(part("limits"), (knob, text, typed) => {
  edits.set(knob.id, { id: knob.id, was: knob.written ?? "", text });
  tunes = !keep.checked;
  changed(typed ? TYPING_MS : 0);
});
const gainKnobs = new Knobs(part("gains"), (knob, text, typed) => {
  starts = new Map(gains.set(knob.label, text));
  tunes = false;
  changed(typed ? TYPING_MS : 0);
});
const figures = new Figures(part("figures"), {
  move(figure, numbers) {
    hold = { figure: figure.id, x: figure.x, y: figure.y };
    limitKnobs.moveAll(numbers);
  },
  release() {
    hold = undefined;
    changed();
  },
});

/** @param {"working" | "current" | "mistake" | "offline"} state @param {string} [headline] @param {string} [detail] */
function setState(state, headline, detail = "") {
  document.body.dataset["state"] = state;
  part("excerpt").hidden = true;
  part("save").ariaDisabled = part("tune").ariaDisabled = String(state !== "current");
  if (headline) {
    const [box, strong, line] = ["div", "strong", "p"].map(tag => document.createElement(tag));
    box.className = state === "working" ? "verdict waiting" : "verdict bad";
    [strong.textContent, line.textContent] = [headline, detail];
    box.append(strong, line);
    part("verdict").replaceChildren(box);
  }
}

function changed(delay = 0) {
  version++;
  part("notice").textContent = "";
  if (connected) {
    setState("working", tunes ? "Tuning…" : "Checking…");
  }

  clearTimeout(timer);
  if (delay > 0) {
    timer = setTimeout(ask, delay);
  } else {
    // The knobs of one handle change together.
    queueMicrotask(ask);
  }
}

function ask() {
  clearTimeout(timer);
  if (flight?.version === version) {
    return;
  }

  const wait = flight ? flight.started + PATIENCE_MS - performance.now() : 0;
  if (wait > 0) {
    timer = setTimeout(ask, wait);
  } else {
    flight?.control.abort();
    void send();
  }
}

/** @param {string} path @param {Map<string, number | string>} values @param {AbortSignal} [signal] */
async function post(path, values, signal) {
  const request = { revision, tunes, hold, edits: [...edits.values()], gains: [...values].map(([name, value]) => ({ name, value })) };
  const response = await fetch(path, { method: "POST", body: JSON.stringify(request), signal });
  if (!response.ok) {
    throw new Error(await response.text());
  }

  return response.json();
}

async function send() {
  const own = flight = { version, started: performance.now(), control: new AbortController() };
  /** @type {View} */
  const view = await post("view", tunes ? starts : gains, own.control.signal)
    .catch(error => ({ revision, mistake: { message: `The request failed: ${error.message}`, excerpt: "", knob: null } }));
  if (flight !== own) {
    return;
  }

  flight = undefined;
  const isCurrent = own.version === version;
  if (view.result && (isCurrent || (view.result.tuned && tunes))) {
    takeGains(view.result);
  }

  if (!isCurrent) {
    ask();
  }

  if (view.result) {
    figures.show(view.result.figures);
  }

  if (isCurrent && connected) {
    conclude(view);
  }
}

/** @param {Result} result */
function takeGains(result) {
  // A gain that was typed stays as typed, until tuning replaces it.
  const typed = result.tuned ? new Map() : gains;
  gains = new Map(result.gains.map(gain => [gain.label, typed.get(gain.label) ?? gain.value]));
  starts = result.met ? new Map(result.gains.map(gain => [gain.label, gain.value])) : starts;
  gainKnobs.show(result.gains, result.tuned);
}

/** Shows the answer to the very values on the page. @param {View} view */
function conclude({ revision: shown, knobs, result, mistake }) {
  revision = shown;
  if (knobs) {
    limitKnobs.show(knobs, false);
  }

  limitKnobs.blame(mistake?.knob);
  gainKnobs.blame(mistake?.knob);
  if (mistake) {
    setState("mistake", figures.isEmpty ? "There is a mistake" : "A mistake; the plots are of the last good result", mistake.message);
    part("excerpt").textContent = mistake.excerpt;
    part("excerpt").hidden = mistake.excerpt === "";
  } else if (result) {
    const standing = new Set(knobs?.filter(knob => knob.text !== knob.written).map(knob => knob.id));
    [...edits.keys()].filter(id => !standing.has(id)).forEach(id => edits.delete(id));
    document.title = part("title").textContent = result.title;
    part("verdict").innerHTML = result.verdict;
    part("findings").innerHTML = result.findings;
    met = result.met;
    setState("current");
  }
}

function startFromTheFile() {
  starts = new Map();
  tunes = !keep.checked;
  changed();
}

function save() {
  if (isSaving) {
    return;
  }

  if (document.body.dataset["state"] !== "current") {
    part("notice").textContent = "Not saved: these values have no result.";
    return;
  }

  const [before, wasMet, written] = [saving, met, [...edits.values()]];
  isSaving = true;
  saving = post("save", gains).then(
    saved => {
      // A knob that was moved again meanwhile now differs from the text that was saved.
      for (const { id, text } of written) {
        const edit = edits.get(id);
        edits.set(id, { id, was: text.trim(), text: edit?.text.trim() ?? text });
      }

      changed();
      part("notice").textContent = wasMet ? "Saved." : "Saved, though the specs are not met.";
      return saved.revision;
    },
    error => {
      part("notice").textContent = `Not saved: ${error.message}`;
      return before;
    }).finally(() => isSaving = false);
}

/** The server holds each request until the file or its data change. @param {number} seen */
async function watch(seen) {
  try {
    const { revision: latest } = await (await fetch(`changes?since=${seen}`)).json();
    const isNews = latest !== seen && latest !== await saving;
    if (isNews || !connected) {
      connected = true;
      const notice = part("notice").textContent;
      startFromTheFile();
      part("notice").textContent = notice?.startsWith("Not saved") ? notice : "";
    }

    void watch(latest);
  } catch {
    connected = false;
    setState("offline", "The server has stopped", "Run controldesign serve again, and open the address that it prints.");
    setTimeout(() => watch(0), RETRY_MS);
  }
}

part("tune").addEventListener("click", () => {
  if (document.body.dataset["state"] === "current") {
    [starts, tunes, keep.checked] = [new Map(gains), true, false];
    changed();
  }
});
part("pin").addEventListener("click", () => part("pin").ariaPressed = String(figures.togglePin()));
part("reset").addEventListener("click", () => {
  edits.clear();
  gains = new Map();
  startFromTheFile();
});
part("save").addEventListener("click", save);
addEventListener("keydown", event => {
  if ((event.ctrlKey || event.metaKey) && event.key === "s") {
    event.preventDefault();
    save();
  }
});
void watch(0);
