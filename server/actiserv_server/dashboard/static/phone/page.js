// Small things that every view does to the page.

export const byId = (id) => document.getElementById(id);

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);

export function say(text, tone = "good") {
  const message = byId("message");
  Object.assign(message, { textContent: text, className: `notice ${tone}`, hidden: !text });
  if (text) message.scrollIntoView({ block: "nearest" });
}

export function show(view) {
  for (const section of document.querySelectorAll("[data-view]")) {
    section.hidden = section.dataset.view !== view;
  }
  const tabs = [...document.querySelectorAll("[data-tab]")];
  for (const tab of tabs) tab.ariaCurrent = tab.dataset.tab === view ? "page" : null;
  byId("tabs").hidden = !tabs.some((tab) => tab.ariaCurrent);
}

/** Run a handler once at a time, and show the wearer why it failed if it does. */
export function on(target, type, handler) {
  let busy = false;
  target.addEventListener(type, async (event) => {
    if (type === "submit") event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await handler(event);
    } catch (error) {
      say(error.message, "bad");
    } finally {
      busy = false;
    }
  });
}
