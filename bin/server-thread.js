// One of the server's threads. It loads the built program as lazily as a command does.
const { linkChunks } = require('./launch.js');

linkChunks()('m0').workForServer();
