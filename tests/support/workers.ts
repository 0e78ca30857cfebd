export { spawnWorker } from "../../tools/workers.ts";
