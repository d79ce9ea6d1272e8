// What the Python side of a test has prepared, and ways to use it.

import { mkdtempSync, readFileSync } from "node:fs";

import { Client } from "actiserv";

export const given = JSON.parse(readFileSync("given.json", "utf8"));

export const newHome = () => mkdtempSync("home-");

export async function admin(method, path, body) {
  const response = await fetch(`${given.url}/v1/admin${path}`, {
    method,
    headers: { Authorization: `Bearer ${given.adminToken}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
  });
  if (!response.ok) throw new Error(await response.text());
  return response.status === 204 ? null : response.json();
}

export const newInvite = async (wanted = {}) => (await admin("POST", "/invites", wanted)).invite;

/** A network to the real service, on which `meddle(request, pass)` may stand in the way. */
export function newNetwork() {
  const network = {
    asked: [],
    meddle: (_, pass) => pass(),
    fetch(url, request) {
      const line = `${request.method} ${new URL(url).pathname}`;
      network.asked.push(line);
      return network.meddle({ line, ...request }, () => fetch(url, request));
    },
  };
  return network;
}

export async function newDevice({ network = newNetwork(), ...options } = {}) {
  const home = newHome();
  const settings = { home, fetch: network.fetch, ...options };
  const client = await Client.join(given.url, await newInvite(), settings);
  return { client, home, network, reopen: (more) => Client.open({ ...settings, ...more }) };
}
