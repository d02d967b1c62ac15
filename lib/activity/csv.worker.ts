import { serveJobs } from "@/lib/workers/jobs";
import { lowerThreadPriority } from "@/lib/workers/priority";
import { csvLine, type Cell } from "./csv";

lowerThreadPriority();

export default serveJobs({
  /** `json` is an array of rows. With `beginsWithTime`, the first cell of each is in milliseconds since 1970. */
  format(json: string, beginsWithTime: boolean): string {
    const rows = JSON.parse(json) as Cell[][];
    if (beginsWithTime) for (const row of rows) row[0] = new Date(row[0]!).toISOString();
    return rows.map(csvLine).join("");
  },
});
