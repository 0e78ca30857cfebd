/** The server's end. */
export interface ControlService {
  handle(request: Request): Promise<Response>;
  /** The server has ended by itself, as it does at the open-file limit. It is started again as soon as it can be. */
  died(error: unknown): void;
}

/** HTTP between the processes of one account, which find each other by a folder. */
export interface ControlSocket {
  /** Makes the folder, for its owner alone, and takes the place of any earlier server. Gives the way to stop. */
  serve(folder: string, service: ControlService): () => Promise<void>;
  /** Posts to `/name`. Gives nothing if no one listens. */
  post(folder: string, request: { name: string; body?: BodyInit }): Promise<Response | undefined>;
}
