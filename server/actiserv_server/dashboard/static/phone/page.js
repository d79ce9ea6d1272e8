// Small things that every view does to the page.

const TOAST_MS = 5000;

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {new () => T} [kind]
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`The page has no ${selector}.`);
  return /** @type {T} */ (found);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 */
export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/**
 * A copy of a template, with these texts in the parts that these selectors find.
 * @param {string} id
 * @param {Record<string, string>} [texts]
 */
export function fromTemplate(id, texts = {}) {
  const { content } = find(`#${id}`, HTMLTemplateElement);
  const copy = /** @type {HTMLElement} */ (content.children[0].cloneNode(true));
  fill(texts, copy);
  return copy;
}

/**
 * Text that is the same is left alone, so that a screen reader does not say it again.
 * @param {Record<string, string>} texts By selector.
 * @param {ParentNode} [within]
 */
export function fill(texts, within = document) {
  for (const [selector, text] of Object.entries(texts)) {
    const part = find(selector, HTMLElement, within);
    if (part.textContent !== text) part.textContent = text;
  }
}

/**
 * The page's policy allows no style attribute, but does allow this.
 * @template {HTMLElement} T
 * @param {T} part
 * @param {Record<string, string | number>} variables
 */
export function styled(part, variables) {
  for (const [name, value] of Object.entries(variables)) {
    part.style.setProperty(`--${name}`, String(value));
  }
  return part;
}

let toastTimer = 0;

/**
 * Good news goes by itself; anything else stays until it is tapped.
 * @param {string} text
 * @param {"good" | "warn" | "bad"} [tone]
 */
export function say(text, tone = "good") {
  Object.assign(find("#message"), {
    textContent: text,
    className: `notice ${tone}`,
    hidden: !text,
  });
  clearTimeout(toastTimer);
  if (text && tone === "good") toastTimer = setTimeout(() => say(""), TOAST_MS);
}

/** @param {string} view */
export function show(view) {
  for (const section of document.querySelectorAll("[data-view]")) {
    section.toggleAttribute("hidden", section.getAttribute("data-view") !== view);
  }
  const tabs = [...document.querySelectorAll("[data-tab]")];
  for (const tab of tabs) tab.ariaCurrent = tab.getAttribute("data-tab") === view ? "page" : null;
  find("#tabs").hidden = !tabs.some((tab) => tab.ariaCurrent);
  scrollTo(0, 0);
}

/**
 * Why something failed, for a wearer rather than a programmer.
 * @param {any} error
 */
export function inWords(error) {
  if (error.code === "busy") {
    return `The service is busy. Try again in ${Math.ceil(error.retryAfterS)} s.`;
  }
  if (error.code === "unreachable") return "The service cannot be reached. Check your connection.";
  if (["other_wearer", "not_joined"].includes(error.code)) {
    return "This phone has since joined or left in another tab. Reload the page.";
  }
  return String(error.message);
}

/**
 * Run a handler once at a time, and show the wearer why it failed if it does.
 * @template {keyof HTMLElementEventMap} Type
 * @param {HTMLElement} target
 * @param {Type} type
 * @param {(event: HTMLElementEventMap[Type]) => unknown} handler
 */
export function on(target, type, handler) {
  let busy = false;
  target.addEventListener(type, async (event) => {
    if (type === "submit") event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await handler(event);
    } catch (error) {
      say(inWords(error), "bad");
    } finally {
      busy = false;
    }
  });
}

/**
 * The field stays selected where the clipboard is refused.
 * @param {HTMLInputElement} field
 * @param {string} text
 */
export async function offerToCopy(field, text) {
  Object.assign(field, { value: text, hidden: false }).select();
  try {
    await navigator.clipboard.writeText(text);
    say("Copied.");
  } catch {
    say("Copy it from the field.");
  }
}

find("#message").addEventListener("click", () => say(""));
