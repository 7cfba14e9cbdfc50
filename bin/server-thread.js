// Starts one of the server's threads, from the same compiled code as the command line.
require('./launch.js').load('main').workForServer();
