/** The paths of an upgrade, all in one folder. */
export interface SwapPaths {
  executable: string;
  staged: string;
  previous: string;
}

/** Twinline's own file: finding, inspecting and replacing it. */
export interface Executable {
  /** This machine's processor, as `processorOf` names it. */
  processor: string;
  /** The file that runs. Nothing for a run from the source tree. */
  ownPath(): string | undefined;
  /** The processor that a file was built for, without running it. Nothing if it is no form of the executable. */
  processorOf(path: string): Promise<string | undefined>;
  /** Whether each part of a self-extracting file unpacks. */
  partsAreWhole(path: string): Promise<boolean>;
  /** Makes `staged` the executable in one step that outlasts a power cut, and keeps the old one as `previous`. */
  swap(paths: SwapPaths): void;
  /** Removes unpacked versions that neither these files nor any running process needs. */
  pruneUnpacked(files: string[]): Promise<void>;
}

/** Stands for a processor that has no name here. */
export const OTHER_PROCESSOR = "other";
