// How tests and benchmarks start Chromium.
import { execFileSync } from 'node:child_process';

export const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();

/** Keeps the browser itself off the network. */
export const args = ['--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update', '--disable-sync'];
