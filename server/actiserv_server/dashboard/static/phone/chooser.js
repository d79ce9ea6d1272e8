// The sheet on which a wearer says what they were really doing.

import { element, find, styled } from "./page.js";
import { choices, colourOf } from "./standing.js";
import { named } from "./words.js";

/**
 * @param {string} guess What it was not.
 * @returns {Promise<string>} Empty if they cancel.
 */
export function askWhatItWas(guess) {
  const dialog = find("#correction", HTMLDialogElement);
  const buttons = choices()
    .filter((name) => name !== guess)
    .map((name) => {
      const button = element("button", {
        className: "dotted",
        textContent: named(name),
        value: name,
      });
      return styled(button, { colour: colourOf(name) });
    });
  find("#alternatives").replaceChildren(...buttons);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}
