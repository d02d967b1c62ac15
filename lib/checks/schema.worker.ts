// A member writes the schema and a server the value, and a pattern can take any time over the two.
import { messageOf } from "@/lib/contracts/problem";
import { faultsAgainst } from "@/lib/protocol/schema-faults";
import { serveJobs } from "@/lib/workers/jobs";

const SHOWN = 5;

export default serveJobs({
  faults(schema: string, json: string): string[] {
    let value: unknown;
    try {
      value = JSON.parse(json);
    } catch {
      return ["There is no structured content, and the text is not JSON."];
    }
    try {
      const faults = [...faultsAgainst(JSON.parse(schema), value)].slice(0, SHOWN);
      return faults.map(([pointer, message]) => `${pointer || "/"}: ${message}`);
    } catch (error) {
      return [`The schema cannot be applied: ${messageOf(error)}`];
    }
  },
});
