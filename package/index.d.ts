/** The version of this package. */
export const version: string;

/**
 * Finds and decodes all frames in a text (hex, base64, a dump, a tool's log) or in bytes (frames, or a file).
 * A damaged frame is reported in the result. Only a wrong argument throws, or a result that would fill the heap.
 * In a capture of more than 2 MiB, equal fields of different frames are one object: copy a field before you change it.
 */
export function decode(capture: string | Uint8Array, options: DecodeOptions & { fields: false }): Result<Frame>;
export function decode(capture: string | Uint8Array, options?: DecodeOptions & { fields?: true }): Result;
export function decode(capture: string | Uint8Array, options?: DecodeOptions): Result<Frame>;

/** A frame in hex, with its length and checksum. Throws if the command or a parameter is wrong. */
export function build(command: Command): string;

export type Protocol = 'mbus' | 'wmbus' | 'modbus-rtu' | 'modbus-ascii' | 'modbus-tcp' | 'dlms';

export interface DecodeOptions {
  /** Reads every frame as this protocol, instead of detecting it. */
  protocol?: Protocol | undefined;
  /** A profile's ID, or "none", instead of detecting it. */
  profile?: string | undefined;
  /** The TOML text of a profile of your own. It is tried before the built-in ones. */
  ownProfile?: string | undefined;
  /** AES keys: 32 hex digits, or "ID,key" for one meter. */
  keys?: readonly string[] | undefined;
  /** False leaves out the field trees, which are most of the work. */
  fields?: boolean | undefined;
}

export interface Result<F extends Frame = FrameWithFields> {
  format: 1;
  frames: F[];
  /** About the capture as a whole. */
  problems: Problem[];
  verdict: Verdict;
}

/** What a log shows as a whole. */
export interface Verdict {
  /** The counts, and the likeliest cause with what to try. */
  message: string;
  /** Failed requests, and damaged frames between them. What a scan does not find is no fault. */
  faults: number;
  /** The one that matters most comes first. Empty for a healthy log, and where the evidence is thin. */
  causes: Cause[];
}

export interface Cause {
  /** Such as "silent-meter". It stays the same in later releases, which may add codes. */
  code: string;
  /** The evidence, and what to try. */
  message: string;
  /** For each fault that it explains, an index into the result's frames. */
  frames: number[];
}

/** Byte offsets; the end is exclusive. */
export type Span = [start: number, end: number];

export interface Problem {
  severity: 'error' | 'warning' | 'note';
  /** Stays the same in later releases, while the message may change. */
  code: string;
  message: string;
  span?: Span;
}

export interface Frame {
  /** "unknown" for bytes that are no frame. */
  protocol: Protocol | 'unknown';
  hex: string;
  direction: 'request' | 'response' | null;
  /** False for a damaged frame, none of whose values can be trusted. */
  valid: boolean;
  summary: string;
  /** As the log wrote it. */
  time: string | null;
  /** Whether the log marks the frame as sent or as received. */
  mark: 'sent' | 'received' | null;
  /** The tool that printed the frame left bytes out. */
  cut: boolean;
  /** The receiver reports that the CRC failed. */
  rejected?: true;
  /** The TCP connection of a packet capture, counted from 1. */
  connection?: number;
  /** The index of the request that this frame answers. */
  replyTo: number | null;
  /** With the code `unproven-key` the frame is valid, but its records, readings and alarms may be false. */
  problems: Problem[];
  meter?: Meter;
  /** The M-Bus records without a device profile, in wire order. */
  records: DataRecord[];
  /** What follows DIF 0F or 1F, in hex. */
  manufacturerData: string | null;
  /** The meter has another telegram to send. */
  moreRecords: boolean;
  /** The model, if it is a known one. */
  profile: string | null;
  /** The main reading, exact and in the base unit. A damaged frame has none, nor has one with an unproven key. */
  headline: { name: string; value: string; unit: string } | null;
  /** What the meter reports as wrong. */
  alarms: string[];
  /** What we doubt, going by this frame's values. */
  checks: Check[];
  /** By the model's profile: Modbus registers, a maker's own layout, and DLMS values. */
  readings: Reading[];
  fields?: Field[];
  /** The message without its CRCs, decrypted or expanded. The records' spans then point into it. */
  plain?: { hex: string; fields?: Field[] };
}

export interface FrameWithFields extends Frame {
  fields: Field[];
  plain?: { hex: string; fields: Field[] };
}

export interface Check {
  /** Such as `sensors-swapped`, `reverse-flow` or `clock-off`. More codes may be added. */
  code: string;
  message: string;
}

export interface Meter {
  id: string;
  /** Three letters. */
  manufacturer: string | null;
  version: number | null;
  medium: number;
}

export interface DataRecord {
  name: string;
  function: 'instantaneous' | 'maximum' | 'minimum' | 'error';
  storage: number;
  tariff: number;
  subunit: number;
  kind: 'number' | 'date' | 'datetime' | 'text' | 'bytes' | 'none';
  /** An exact decimal in `unit`, ISO 8601, text or hex. Null where the meter sent no valid value. */
  value: string | null;
  unit: string;
  /** A number is mantissa × 10^exponent. */
  mantissa: string | null;
  exponent: number | null;
  span: Span;
  /** The values of a compact profile. With `difference`, one is a change and not a meter reading. */
  elements?: { value: string | null; date: string | null; difference?: true }[];
}

export interface Reading {
  name: string;
  /** The exact value if `valid`; otherwise a text that says why there is none. */
  value: string;
  unit: string;
  valid: boolean;
  /** A caveat about the value; usually empty. */
  note: string;
}

/** A named run of bytes. The leaves of a frame's trees cover each byte once. */
export interface Field {
  name: string;
  value: string;
  span: Span;
  role: 'framing' | 'control' | 'identity' | 'coding' | 'data' | 'check' | 'opaque';
  children: Field[];
  bits: { pattern: string; name: string; value: string }[];
}

export type Parameter = string | number | bigint | boolean | readonly (string | number | boolean)[] | undefined;

export interface Command {
  /** Such as "req-ud2" or "read-holding-registers". */
  command: string;
  /** The ID of the profile whose command it is. */
  profile?: string;
  /** For "snd-ud" and "rsp-ud". */
  records?: readonly Record<string, Parameter>[];
  [parameter: string]: Parameter | readonly Record<string, Parameter>[];
}
