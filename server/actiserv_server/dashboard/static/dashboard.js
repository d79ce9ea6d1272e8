// Comforts only: every page and form works without this script.

const POLL_MS = 2000;
const DOUBLE_CLICK_MS = 2000;

document.addEventListener("submit", (event) => {
  const form = event.target;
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

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const field = document.getElementById(button.dataset.copy);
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

async function announceEndOfTraining(pill) {
  const answer = await fetch("/jobs/counts").catch(() => null);
  if (answer?.redirected) return pill.remove();
  const counts = answer?.ok ? await answer.json() : null;
  if (!counts || counts.queued || counts.running) {
    return setTimeout(announceEndOfTraining, POLL_MS, pill);
  }
  const link = Object.assign(document.createElement("a"), { textContent: "Show the result" });
  link.href = pill.dataset.working;
  delete pill.dataset.working;
  pill.replaceChildren("Training has ended. ", link);
}

const pill = document.querySelector("[data-working]");
if (pill) setTimeout(announceEndOfTraining, POLL_MS, pill);
