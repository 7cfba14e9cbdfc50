const { readFileSync } = require('node:fs');

/** Unlike maxRSS, the peak in /proc does not count the parent's memory from before the exec. */
exports.peakMegabytesOf = (pid) =>
  Math.ceil(Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024);
