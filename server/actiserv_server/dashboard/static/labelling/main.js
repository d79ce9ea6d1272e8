// Labelling by eye. Without this script, the page's table and its trim form still work.

import { Editor } from "./editor.js";
import { Picture, part } from "./picture.js";
import { followPointer } from "./pointer.js";
import { Table } from "./table.js";

const ZOOM = 2;

/** @param {string} selector */
const buttons = (selector) => [
  .../** @type {NodeListOf<HTMLButtonElement>} */ (document.querySelectorAll(selector)),
];

/** What the buttons do, and when they can. @param {Editor} editor */
function commandsFor(editor) {
  const selected = () => editor.hasSelection;
  const zoomed = () => editor.width < editor.length;
  /** @type {Record<string, { run: () => void, can: () => boolean }>} */
  const commands = {
    accept: { run: () => editor.accept(), can: () => selected() && editor.answers.length > 0 },
    clear: { run: () => editor.clear(), can: selected },
    undo: { run: () => editor.undo(), can: () => editor.past.length > 0 },
    redo: { run: () => editor.redo(), can: () => editor.future.length > 0 },
    zoomIn: { run: () => editor.zoom(ZOOM), can: () => true },
    zoomOut: { run: () => editor.zoom(1 / ZOOM), can: zoomed },
    fit: { run: () => editor.fit(), can: selected },
    whole: { run: () => editor.show(0, editor.length), can: zoomed },
  };
  return commands;
}

/**
 * What a key does, if anything.
 * @param {KeyboardEvent} event @param {Editor} editor
 * @returns {(() => void) | undefined}
 */
function actionOf({ key, shiftKey, ctrlKey, metaKey, altKey }, editor) {
  /** @param {string} selector */
  const click = (selector) => () => buttons(selector)[0]?.click();
  /** @param {string} name */
  const command = (name) => click(`[data-command=${name}]`);
  const name = key.toLowerCase();
  if (ctrlKey || metaKey) return name === "z" ? command(shiftKey ? "redo" : "undo") : undefined;
  if (altKey) return undefined;
  if (/^[1-9]$/.test(key)) return click(`[aria-keyshortcuts="${key}"]`);
  return {
    arrowleft: () => editor.step(-1, shiftKey),
    arrowright: () => editor.step(1, shiftKey),
    home: () => editor.moveTo(0, shiftKey),
    end: () => editor.moveTo(editor.length, shiftKey),
    escape: () => editor.moveTo(editor.cursor, false),
    p: () => editor.selectStretch(-1),
    n: () => editor.selectStretch(1),
    e: () => editor.bringEdge(),
    a: command("accept"),
    delete: command("clear"),
    backspace: command("clear"),
    "+": command("zoomIn"),
    "=": command("zoomIn"),
    "-": command("zoomOut"),
    f: command("fit"),
    0: command("whole"),
  }[name];
}

/** @param {HTMLFormElement} form */
function start(form) {
  const { path = "", endS } = part("labelling").dataset;
  const table = new Table(form, Number(endS));
  const editor = new Editor(table.read(), Number(endS));
  const chips = buttons("[data-activity]");
  const colours = new Map(chips.map(({ dataset }) => [`${dataset.activity}`, `${dataset.colour}`]));
  const doubtButtons = buttons("[data-doubt-from]");
  const doubts = doubtButtons.map(({ dataset }) => ({
    activity: "",
    start: Number(dataset.doubtFrom),
    end: Number(dataset.doubtTo),
  }));
  const picture = new Picture(editor, path, colours, doubts);
  const commands = commandsFor(editor);
  const [from, to] = part("trim").querySelectorAll("input[type=number]");
  const times = /** @type {HTMLInputElement[]} */ ([from, to]);
  let [inTable, isSaving, trouble] = [editor.labels, false, ""];

  function draw() {
    picture.draw();
    for (const chip of chips) chip.disabled = !editor.hasSelection;
    for (const button of buttons("[data-command]")) {
      button.disabled = !commands[`${button.dataset.command}`].can();
    }
    // Trimming is done by the server, to the labels that it has.
    buttons("#trim-button")[0].disabled = editor.isChanged || !editor.hasSelection;
    const unsaved = editor.isChanged ? " Not saved yet." : "";
    part("said").textContent = editor.describe() + unsaved + trouble;
  }

  function settle() {
    if (editor.labels !== inTable) table.write((inTable = editor.labels));
    times[0].value = String(editor.selection.start);
    times[1].value = String(editor.selection.end);
    draw();
  }

  async function fetchAnswers(model = "base") {
    const answer = await fetch(`${path}/answers?model=${model}`).catch(() => null);
    const isGood = answer?.ok && !answer.redirected;
    /** @type {{ activity: string, start_s: number, end_s: number }[]} */
    const found = isGood ? await answer.json() : [];
    editor.answers = found.map(({ activity, start_s, end_s }) => ({
      activity,
      start: start_s,
      end: Math.min(end_s, editor.length),
    }));
    trouble = isGood ? "" : " The model’s answers could not be fetched.";
    draw();
  }

  for (const button of buttons("[data-activity], [data-command]")) {
    const { activity, command } = button.dataset;
    button.addEventListener("click", (event) => {
      if (activity) editor.label(activity);
      else commands[`${command}`].run();
      settle();
      // After a click the keys go on working, and a button that is now disabled loses no focus.
      if (event.detail || button.disabled) part("stage").focus({ preventScroll: true });
    });
  }
  for (const [index, button] of doubtButtons.entries()) {
    button.addEventListener("click", () => {
      editor.select(doubts[index]);
      editor.fit();
      settle();
      part("stage").focus();
    });
  }
  part("stage").addEventListener("keydown", (event) => {
    const action = actionOf(event, editor);
    if (!action) return;
    event.preventDefault();
    action();
    settle();
  });
  for (const field of times) {
    field.addEventListener("input", () => {
      editor.select({ start: Number(times[0].value), end: Number(times[1].value) });
      draw();
    });
    // Enter would trim, which nobody means by typing a time.
    field.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  }
  form.addEventListener("change", () => {
    editor.change(table.read());
    inTable = editor.labels;
    draw();
  });
  document.getElementById("model")?.addEventListener("change", ({ target }) => {
    void fetchAnswers(/** @type {HTMLSelectElement} */ (target).value);
  });
  form.addEventListener("submit", () => (isSaving = true));
  addEventListener("beforeunload", (event) => {
    if (editor.isChanged && !isSaving) event.preventDefault();
  });
  addEventListener("resize", draw);
  followPointer(editor, draw, settle);

  document.body.classList.add("editing");
  settle();
  void fetchAnswers();
}

const form = document.getElementById("labels");
if (form instanceof HTMLFormElement) start(form);
