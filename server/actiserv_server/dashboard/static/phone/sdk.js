// The service serves the npm package's own files.

export * from "/static/sdk/src/index.js";
