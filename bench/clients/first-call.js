// Usage: first-call.js <library> <wsdl> <url>. Prints the milliseconds from loading e-conomic's WSDL to the first answer.
import { strictEqual } from 'node:assert';
import { LIBRARIES } from './connect.js';

const [library, wsdl, url] = process.argv.slice(2);
const connect = await LIBRARIES[library]();
const began = performance.now();
const call = await connect(wsdl, url);
const loaded = performance.now();
const answer = await call('Connect', { agreementNumber: 1, userName: 'user', password: 'secret' });
strictEqual(answer.ConnectResult, 'token');
console.log(JSON.stringify({ load: loaded - began, call: performance.now() - began }));
process.exit();
