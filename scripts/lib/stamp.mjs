// Finishes what Trunk built, and tells the service worker which files make up this version. Usage: node stamp.mjs [FOLDER]
// Trunk runs it after each build. It imports only Node's own modules, so that plain `trunk serve` needs no npm package.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const WORKER = 'service-worker.js';
const RELEASE_PLACEHOLDER = "{ version: '', files: {} }";
/** Trunk names the spreadsheet worker's files after its binary. */
const SPREADSHEETS = 'spreadsheets';
const folder = process.argv[2] ?? process.env.TRUNK_STAGING_DIR ?? 'dist';

/**
 * A hash in the form that a request's `integrity` takes.
 * @param {Buffer | string} content
 */
function integrityHash(content) {
  const digest = createHash('sha256').update(content).digest('base64');
  return `sha256-${digest}`;
}

/**
 * The progress bar needs the module's size, which a compressing server does not tell.
 * @param {string} page
 */
function withModuleSize(page) {
  const module = fs.readdirSync(folder).find((name) => name.endsWith('.wasm') && !name.startsWith(SPREADSHEETS)) ?? '';
  const { size } = fs.statSync(path.join(folder, module));
  return page.replace(/data-size="?\d+"?/, `data-size="${size}"`);
}

/**
 * `trunk serve` adds an inline script, which the Content-Security-Policy allows only as a file.
 * @param {string} page
 */
function withReloaderAsFile(page) {
  const inlineScript = /<script[^>]*>([^<][^]*?)<\/script>/.exec(page);
  if (!inlineScript) return page;

  // Trunk's server fills in these placeholders only in the page itself.
  const [element, code] = inlineScript;
  const reloader = code.replace(/['"`]\{\{__TRUNK_ADDRESS__\}\}['"`]/, 'location.host').replace('{{__TRUNK_WS_BASE__}}', '/');
  fs.writeFileSync(path.join(folder, 'reloader.js'), reloader);
  return page.replace(element, '<script id="reloader" src="reloader.js"></script>');
}

/** @param {string} text */
function isSiteAddress(text) {
  if (!URL.canParse(text)) return false;
  const url = new URL(text);
  const isWeb = url.protocol === 'http:' || url.protocol === 'https:';
  return isWeb && !url.search && !url.hash && !url.username;
}

/**
 * The address with a slash at its end, unless it names a page.
 * @param {string} text
 */
function normaliseAddress(text) {
  const { origin, pathname } = new URL(text);
  const isComplete = pathname.endsWith('.html') || pathname.endsWith('/');
  return isComplete ? origin + pathname : `${origin}${pathname}/`;
}

/**
 * Links lead to METERSCOPE_PUBLIC_URL where that is set, and else to the page's own address.
 * @param {string} page
 */
function withPublicAddress(page) {
  const setting = process.env.METERSCOPE_PUBLIC_URL;
  if (!setting) return page;
  if (!isSiteAddress(setting)) {
    throw new Error(`METERSCOPE_PUBLIC_URL must be the site's address, such as https://example.org/meterscope/, not “${setting}”.`);
  }

  const address = normaliseAddress(setting).replaceAll('&', '&amp;');
  const meta = `<meta id="public-address" name="public-address" content="${address}">`;
  // Given as a function, the replacement is taken literally even if the address has a "$".
  const stamped = page.replace(/<meta [^>]*id="?public-address[^>]*>/, () => meta);
  if (!stamped.includes(meta)) throw new Error('index.html has no place for the public address');
  return stamped;
}

/**
 * Joins the spreadsheet worker's scripts into one, and puts a hash into the names of its files, which Trunk does not.
 * A page can then load no worker but that of its own build.
 * @param {string} page
 */
function withSpreadsheetWorker(page) {
  const bindings = path.join(folder, `${SPREADSHEETS}.js`);
  const module = path.join(folder, `${SPREADSHEETS}_bg.wasm`);
  const isStampedAlready = !fs.existsSync(bindings);
  if (isStampedAlready) return page;

  const script = `${fs.readFileSync(bindings, 'utf8')};\n${fs.readFileSync(`site/${SPREADSHEETS}.js`, 'utf8')}`;
  const hash = createHash('sha256').update(script).update(fs.readFileSync(module)).digest('hex');
  const name = `${SPREADSHEETS}-${hash.slice(0, 16)}`;
  fs.writeFileSync(path.join(folder, `${name}.js`), script);
  fs.renameSync(module, path.join(folder, `${name}_bg.wasm`));
  fs.rmSync(bindings);

  const meta = `<meta id="spreadsheets" name="spreadsheets" content="" data-js="${name}.js" data-wasm="${name}_bg.wasm">`;
  const stamped = page.replace(/<meta [^>]*id="?spreadsheets[^>]*>/, meta);
  if (!stamped.includes(meta)) throw new Error('index.html has no place for the spreadsheet worker');
  return stamped;
}

function finishPage() {
  const file = path.join(folder, 'index.html');
  let page = fs.readFileSync(file, 'utf8');
  page = withModuleSize(page);
  page = withSpreadsheetWorker(page);
  page = withReloaderAsFile(page);
  page = withPublicAddress(page);
  fs.writeFileSync(file, page);
}

/** The hash of each file but the service worker, and a version that changes whenever one of them does. */
function describeRelease() {
  /** @type {Record<string, string>} */
  const files = {};
  for (const name of fs.readdirSync(folder).sort()) {
    if (name !== WORKER) files[name] = integrityHash(fs.readFileSync(path.join(folder, name)));
  }
  return { version: integrityHash(JSON.stringify(files)), files };
}

function writeServiceWorker() {
  const template = fs.readFileSync(path.join('site', WORKER), 'utf8');
  if (!template.includes(RELEASE_PLACEHOLDER)) throw new Error(`${WORKER} has no place for the release`);

  const release = JSON.stringify(describeRelease());
  fs.writeFileSync(path.join(folder, WORKER), template.replace(RELEASE_PLACEHOLDER, release));
}

finishPage();
writeServiceWorker();
