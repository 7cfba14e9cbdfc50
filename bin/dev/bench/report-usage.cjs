// This file is preloaded into a measured process, and writes what that used to descriptor 3 as it ends.
const { readFileSync, writeSync } = require('node:fs');

// Unlike maxRSS, the peak in /proc does not count the parent's memory from before the exec.
const peakKilobytes = () => Number(/VmHWM:\s+(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);

if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    writeSync(3, JSON.stringify({ cpu: (user + system) / 1e6, megabytes: Math.ceil(peakKilobytes() / 1024) }));
  });
}
