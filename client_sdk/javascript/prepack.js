// Copies into the package what a checkout keeps elsewhere.

import { cpSync, rmSync } from "node:fs";

for (const made of ["starters", "types"]) rmSync(made, { recursive: true, force: true });
cpSync("../../core/actiserv_core/starters", "starters", { recursive: true });
cpSync("../../LICENSE", "LICENSE");
