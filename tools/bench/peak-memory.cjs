// Loaded before a command, to leave the kernel's count of its memory in the working folder as it ends.
// `resourceUsage()` would not do: its peak starts from that of the process that forked this one.
const { readFileSync, writeFileSync } = require("node:fs");

process.on("exit", () => writeFileSync("status", readFileSync("/proc/self/status")));
