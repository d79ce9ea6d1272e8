// The package as Node sees it: its files are read from disk, and a home is a folder.

import { readFile } from "node:fs/promises";

import { platform } from "./platform.js";
import { FolderStore } from "./stores/folder.js";

platform.read = (url) => readFile(url);
platform.store = (home = "~/.actiserv") => new FolderStore(home);

export * from "./index.js";
