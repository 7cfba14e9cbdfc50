// REST and gRPC clients against MongoDB's driver. Usage: npm run bench -- gateway [fraction of the full size]
import { scaled } from '../options.mjs';
import { counted } from '../processes.mjs';
import { USER } from '../servers.mjs';
import { COUNTS, calling, compareJobs, EVERYTHING, INTO_NEW, printSummary, SOME_TICKETS } from '../versus.mjs';

const [FEW, BULK] = [2000, 50_000].map(scaled);
// The server's login may use the tables that it has made.
process.env.MAPRLITE_USER = USER.username;

function jobsThrough(title) {
  const job = (name, ...work) => ({ name: `${title}: ${name}`, ...calling(title.toLowerCase(), ...work) });
  return [
    job(`${counted(FEW)} reads by id`, 'tickets', 'read', FEW),
    { ...job(`${counted(FEW)} indexed queries`, 'tickets', 'query', FEW), indexes: ['customer.id'] },
    { ...job(`${counted(FEW)} updates by id`, 'tickets', 'increment', FEW), check: SOME_TICKETS },
    job('read all', 'tickets', 'readAll', 1),
    { ...job(`${counted(FEW)} single inserts`, 'new', 'insert', FEW), ...INTO_NEW, check: EVERYTHING },
  ];
}

// Only REST has a call that writes many documents.
const bulk = { name: `REST: insert ${counted(BULK)} in arrays`, ...calling('rest', 'new', 'insertAll', BULK) };

console.log(`\n${counted(COUNTS.tickets)} tickets. CPU time and memory are the server's.`);
printSummary(
  await compareJobs([...jobsThrough('REST'), { ...bulk, ...INTO_NEW, check: SOME_TICKETS }, ...jobsThrough('gRPC')]),
);
