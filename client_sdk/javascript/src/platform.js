// The two things that a browser and Node do differently. Under Node, node.js replaces them.

import { IndexedStore } from "./stores/indexed.js";

export const platform = {
  /**
   * One of the package's own files.
   * @param {URL} url
   * @returns {Promise<Uint8Array<ArrayBuffer>>}
   */
  async read(url) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  },

  /**
   * @param {string} [home]
   * @returns {import("./stores/store.js").Store}
   */
  store: (home = "actiserv-home") => new IndexedStore(home),
};
