// The form that is saved has a row for each label. The editor reads it and writes it.

import { inOrder } from "./spans.js";

/** @typedef {import("./spans.js").Span} Span */

/** @param {Element} row */
const fieldsOf = (row) => [
  .../** @type {NodeListOf<HTMLInputElement>} */ (row.querySelectorAll("select, input")),
];

export class Table {
  /** @param {HTMLFormElement} form @param {number} length */
  constructor(form, length) {
    this.body = /** @type {HTMLTableSectionElement} */ (form.querySelector("tbody"));
    this.blank = this.body.rows[this.body.rows.length - 1].cloneNode(true);
    this.length = length;
  }

  /** As on the server, a blank time is the recording's start or end. */
  read() {
    const labels = [...this.body.rows].map(fieldsOf).map(([activity, start, end]) => ({
      activity: activity.value,
      start: Number(start.value),
      end: Math.min(Number(end.value || this.length), this.length),
    }));
    return inOrder(labels.filter(({ activity }) => activity));
  }

  /** @param {Span[]} labels */
  write(labels) {
    const rows = [...labels, undefined].map((label, index) => {
      const row = /** @type {HTMLTableRowElement} */ (this.blank.cloneNode(true));
      const values = label ? [label.activity, label.start, label.end] : ["", "", ""];
      for (const [column, field] of fieldsOf(row).entries()) {
        field.value = String(values[column]);
        field.ariaLabel = String(field.ariaLabel).replace(/\d+$/, String(index + 1));
      }
      if (label) row.getElementsByTagName("option")[0].text = "Remove this label";
      return row;
    });
    this.body.replaceChildren(...rows);
  }
}
