import type { Link } from "../../../gateway/control_room/pictures/picture.ts";
import type { PictureSources, PictureSummary } from "../../server/routes/pictures.ts";
import type { Subjects } from "../alarms/live.ts";
import { useAnswer } from "../core/use_answer.ts";

/** How soon a screen shows what an editor has saved. */
const REFRESH_MS = 5000;

/** The site's pictures. */
export interface Catalogue {
  list?: PictureSummary[];
  error?: string;
  /** Whose alarms mark the way to a picture. With no `device`, those of all its stations do. */
  subjectsOf(link: Pick<Link, "picture" | "device">): Subjects;
}

export function useCatalogue(): Catalogue {
  const { data: list, error } = useAnswer<PictureSummary[]>("/api/pictures", { everyMs: REFRESH_MS });
  const turn = list?.map(({ revision }) => revision).join();
  const { data: sources } = useAnswer<PictureSources>("/api/pictures/sources", { turn });
  return {
    list,
    error,
    subjectsOf: ({ picture = "", device }) => ({
      sources: sources?.[picture],
      devices: device ? [device] : list?.find(({ id }) => id === picture)?.stations,
    }),
  };
}
