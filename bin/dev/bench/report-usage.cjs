// This file is preloaded into a measured process, and writes what that used to descriptor 3 as it ends.
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    const megabytes = require('./peak-memory.cjs').peakMegabytesOf('self');
    require('node:fs').writeSync(3, JSON.stringify({ cpu: (user + system) / 1e6, megabytes }));
  });
}
