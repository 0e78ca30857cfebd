/** A heartbeat on the wire: `TWP1`, the beat as JSON, and 16 bytes of HMAC-SHA-256 over both. Unknown fields are ignored. */

import { Buffer } from "node:buffer";
import { keyFor, seal, type Unreadable, unseal } from "../datagram/sealed.ts";
import type { HandOverCause, PairRole, Path, PeerStatus, RoleCause } from "./api.ts";

const MAGIC = Buffer.from("TWP1");
const ROLES: readonly string[] = ["starting", "active", "standby"];

/** A frame by its sender's run and count. */
export type Echo = [run: string, count: number];

/** Why and how a node gave up being active. */
export interface Release {
  cause: HandOverCause;
  /** Every request had ended, so the buses are free at once. */
  idle: boolean;
  /** How many devices it reached. */
  reached: number;
}

/** What a node says of itself, the same on every path. */
export interface Beat {
  node: string;
  /** Random at each start. */
  run: string;
  count: number;
  /** The last frame that it accepted. From a node that is not active, this is a promise not to take over yet. */
  echo?: Echo;
  /** Authentic frames of runs that it has not accepted. */
  greets?: Echo[];
  role: PairRole;
  term: number;
  /** It raised this term itself. */
  proven: boolean;
  healthy: boolean;
  /** A standby's request for a switchover; it rises with each. */
  ask?: number;
  releasing?: true;
  released?: Release;
  /** A letter for each device: see `reach.ts`. */
  reach: string;
  /** A hash of the devices' names, without which `reach` means nothing. */
  shape: string;
}

export interface Frame extends Beat {
  site: string;
  path: Path;
  utcMs: number;
  cause?: RoleCause;
  report: PeerStatus["report"];
}

/** The key for heartbeats, which is used for nothing else. */
export function frameKey(pairKey: string): Buffer {
  return keyFor("twinline heartbeat", pairKey);
}

export function encodeFrame(frame: Frame, key: Buffer): Buffer {
  return seal(frame, { magic: MAGIC, key });
}

/** The frame, or why it is thrown away. */
export function decodeFrame(bytes: Buffer, key: Buffer): Frame | Unreadable {
  return unseal(bytes, { magic: MAGIC, key, fits });
}

function fits(frame: Frame): boolean {
  const texts = [frame.site, frame.node, frame.run, frame.reach].every((field) => typeof field === "string");
  const numbers = [frame.count, frame.term, frame.utcMs].every(Number.isFinite);
  const echoes = [...frame.echo ? [frame.echo] : [], ...frame.greets ?? []].every(Array.isArray);
  return texts && numbers && echoes && ROLES.includes(frame.role) && Boolean(frame.report);
}
