import { tour } from './tour.js';

tour(process.argv.includes('peers')).then(console.log, (error) => {
  console.error(error);
  process.exitCode = 1;
});
