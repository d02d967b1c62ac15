import { LRUCache } from "lru-cache";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { serveJobs } from "@/lib/workers/jobs";
import { ArgumentRules, type RuleSet } from "./argument-rules";

const known = new LRUCache<string, ArgumentRules>({
  max: 50,
  memoMethod: (json) => new ArgumentRules(...(parseJson(json) as [RuleSet, JsonObject])),
});

// As text, which keeps long integers exact.
export default serveJobs({
  judge: (rules: string, given: string, email: string | undefined): string =>
    stringifyJson(known.memo(rules).judge(parseJson(given), email)),
});
