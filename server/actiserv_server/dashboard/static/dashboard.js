// Comforts only: every page and form works without this script.

const POLL_MS = 2000;
const DOUBLE_CLICK_MS = 2000;

document.addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  const question = form.dataset.confirm;
  if (form.ariaBusy || (question && !confirm(question))) {
    event.preventDefault();
    return;
  }
  form.ariaBusy = "true";
  // A download leaves the page where it is, but an upload is busy until the page is left.
  const upload = form.enctype === "multipart/form-data";
  if (upload) addEventListener("pageshow", () => (form.ariaBusy = null), { once: true });
  else setTimeout(() => (form.ariaBusy = null), DOUBLE_CLICK_MS);
});

for (const button of document.querySelectorAll("button")) {
  const field = document.getElementById(button.dataset.copy ?? "");
  if (!(field instanceof HTMLInputElement)) continue;
  button.addEventListener("click", async () => {
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      button.textContent = "Copied";
    } catch {
      // Plain HTTP has no clipboard.
      button.textContent = "Selected";
    }
  });
}

// Going back through the history keeps what was typed into the form.
document.querySelector("[data-back]")?.addEventListener("click", (event) => {
  if (!document.referrer.startsWith(location.origin)) return;
  event.preventDefault();
  history.back();
});

/** @param {HTMLElement} pill */
async function announceEndOfJobs(pill) {
  const answer = await fetch("/jobs/counts").catch(() => null);
  if (answer?.redirected) return pill.remove();
  const counts = answer?.ok ? await answer.json() : null;
  if (!counts || counts.queued || counts.running) {
    setTimeout(announceEndOfJobs, POLL_MS, pill);
    return;
  }
  const link = Object.assign(document.createElement("a"), { textContent: "Show the result" });
  link.href = pill.dataset.working ?? "";
  delete pill.dataset.working;
  pill.replaceChildren("The jobs have ended. ", link);
}

/** Take a card from a fresh copy of the page, for as long as it asks. @param {Element} card */
async function renew(card) {
  const answer = await fetch(location.href).catch(() => null);
  const html = answer?.ok ? await answer.text().catch(() => null) : null;
  if (html !== null) {
    const fresh = new DOMParser().parseFromString(html, "text/html").getElementById(card.id);
    if (!fresh) return;
    // Replacing what has the focus would throw a keyboard back to the top of the page.
    if (!card.contains(document.activeElement)) {
      card.replaceWith(fresh);
      card = fresh;
    }
  }
  if (card.hasAttribute("data-renew")) setTimeout(renew, POLL_MS, card);
}

const pill = document.querySelector("[data-working]");
if (pill) setTimeout(announceEndOfJobs, POLL_MS, pill);
for (const card of document.querySelectorAll("[data-renew]")) setTimeout(renew, POLL_MS, card);
