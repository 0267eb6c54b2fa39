export { build, decode, version } from './module.js';
