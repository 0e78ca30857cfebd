/** The files and connections of this process, against its limit. */
export interface OpenFiles {
  /** At most this many more can be opened. With 0, the limit has been reached. */
  spare: number;
  /** Not known if it was reached before the first look. */
  limit: number | undefined;
}
