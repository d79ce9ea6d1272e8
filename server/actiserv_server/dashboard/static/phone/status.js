// The top of every view: which model runs, and what keeps this phone from the service.

import { client } from "./device.js";
import { isKept } from "./installing.js";
import { fill, find, inWords } from "./page.js";
import { BusyError, UnreachableError } from "./sdk.js";
import { news, standing } from "./standing.js";

function obstacle() {
  const { failure, refusedModel } = standing;
  if (failure instanceof BusyError) return "The service is busy, and asked this phone to wait.";
  if (failure instanceof UnreachableError) {
    return failure.code === "server_error" ? "The service has a fault." : "No connection.";
  }
  if (failure) return inWords(failure);
  if (refusedModel?.code === "unknown_family") {
    return "This service’s models cannot run in a browser, so Live uses the starter model.";
  }
  // A page on plain HTTP has a notice of its own.
  return refusedModel && isSecureContext ? refusedModel.message : "";
}

news.addEventListener("change", () => {
  const { report, pending, failure } = standing;
  const stage = `${client().release?.stage ?? "starter"} model`;
  const words = [obstacle()];
  if (failure && pending) {
    words.push(`Saved on this phone and waiting to be sent: ${pending}.`);
    if (!isKept()) words.push("The browser may clear that unless this page is installed.");
  }
  const isTraining = report?.training && !failure;
  fill({ "#stage": isTraining ? `${stage} · training…` : stage, "#waiting": words.join(" ") });
  find("#stage").hidden = false;
  find("#waiting").hidden = !words[0];
});
