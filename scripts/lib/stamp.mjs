// Tells the service worker which files make up this version. Usage: node stamp.mjs FOLDER
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const WORKER = 'service-worker.js';
const folder = process.argv[2] ?? 'dist';

/** @param {Buffer | string} content */
const hash = (content) => `sha256-${createHash('sha256').update(content).digest('base64')}`;

const names = fs.readdirSync(folder).filter((name) => name !== WORKER);
const files = Object.fromEntries(names.sort().map((name) => [name, hash(fs.readFileSync(path.join(folder, name)))]));
const release = JSON.stringify({ version: hash(JSON.stringify(files)), files });

const template = fs.readFileSync(path.join('site', WORKER), 'utf8');
const stamped = template.replace("{ version: '', files: {} }", release);
if (stamped === template) throw new Error(`${WORKER} has no place for the release`);
fs.writeFileSync(path.join(folder, WORKER), stamped);
