/** Who may use the gateway, as any server sees it: the web's, or another protocol's. */

import type { DiskHealth } from "../../data/disk_health.ts";
import type { Journal } from "../../data/store.ts";
import type { Cancel } from "../../drivers/driver.ts";
import { MessageError } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import type { Clock } from "../base/clock.ts";
import type { Log } from "../base/log.ts";

/** Each may do all that those before it may. */
export const ROLES = ["viewer", "operator", "engineer", "admin"] as const;
export type Role = typeof ROLES[number];

export const MIN_TOKEN_CHARS = 16;
export const MIN_PASSWORD_CHARS = 8;
export const MAX_PASSWORD_CHARS = 256;

/** A user, without the secrets. */
export interface UserView {
  name: string;
  role: Role;
  disabled: boolean;
  /** A wall display's account: its sign-ins never expire. */
  display: boolean;
}

/** An API token, without its secret. `by` made it. */
export type TokenView = { id: string; name: string; role: Role; by: string; created: string };

/** Who makes a request. */
export interface Caller {
  name: string;
  role: Role;
  /** Has a password of their own to change, unlike a token, a display or the demo's guest. */
  hasPassword: boolean;
  display?: boolean;
  /** False once the user is changed, disabled or deleted, the sign-in has ended, or the token is revoked. */
  holds(): boolean;
}

export interface Credentials {
  name: string;
  password: string;
  /** The client's, by which wrong tries are limited and audited. */
  address: string;
}

/** What a server needs to let a client in, and to put it out again. */
export interface AccessApi {
  /** Nothing if the name or the password is wrong, or the user is disabled. Rejects with {@link TooManyTries}. */
  byPassword(credentials: Credentials): Promise<Caller | undefined>;
  /** Nothing if the token is not known. */
  byToken(token: string): Caller | undefined;
  /** Calls back after users or tokens have changed, on either node of a pair. Ask then whether each caller `holds`. */
  subscribe(listener: () => void): Cancel;
}

/** What access takes from the gateway. */
export interface AccessOptions {
  journal: Journal;
  disk: DiskHealth;
  clock: Clock;
  log: Log;
}

/** Why something that was asked of users, tokens or sign-ins was refused. */
export class AccessError extends MessageError {
  constructor(readonly kind: "invalid" | "not_found" | "conflict" | "wrong_secret" | "too_many", reason: Message) {
    super(reason);
  }
}

/** The secret was not looked at, since its address has tried too often or too many are being checked. */
export class TooManyTries extends AccessError {
  constructor(readonly waitS: number, reason: Message) {
    super("too_many", reason);
  }
}
