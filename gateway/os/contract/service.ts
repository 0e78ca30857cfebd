import type { Clock } from "../../base/clock.ts";

/** How the gateway is to run as a service. */
export interface ServicePlan {
  /** The executable's arguments. */
  args: string[];
  account: string;
  dataFolder: string;
  /** The further folders that it may write to. */
  shared: string[];
}

/** The service manager, as the running gateway and the installing command see it. */
export interface Service {
  /** The manager's name, for help texts. */
  manager: string;
  defaultDataFolder: string;
  /** The command that shows the service's log. */
  logCommand: string;
  /** Whether the manager watches this process, and will start the executable again if it ends. */
  isSupervised(): boolean;
  /** Says that the gateway runs, and feeds the manager's watchdog from the calling thread for as long as that turns. */
  reportRunning(clock: Clock): void;
  /** The text by which the manager knows the service. */
  definition(plan: ServicePlan): string;
  /** Throws unless this process can install a service on this machine. */
  checkCanInstall(): void;
  /** Why a service cannot use this folder; or nothing. */
  folderProblem(folder: string): string | undefined;
  /** Puts a copy of `file` and the definition in place, under `root` if one is given. Gives their paths. */
  write(plan: ServicePlan, options: { file: string; root?: string }): { executable: string; definition: string };
  /** Makes the account, gives it its folders, and starts the service that was written. */
  start(plan: ServicePlan): Promise<void>;
  /** What `start` would run on a machine that lacks the account, as lines for a shell. */
  startCommands(plan: ServicePlan): string[];
}
