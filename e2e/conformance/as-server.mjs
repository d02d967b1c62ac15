// The suite as a client of public pass-through routes.
import { stdioFixture } from "../support/servers.mjs";
import { requirementsOf, runSuite, score } from "./suite.mjs";

const HEADER_SCENARIOS = ["http-header-validation", "http-custom-header-server-validation"];
const RUNS = [
  { revision: "2025-11-25", era: "legacy", extra: [] },
  { revision: "2025-11-25", era: "modern", extra: [] },
  { revision: "2026-07-28", era: "modern", extra: HEADER_SCENARIOS },
];

export async function checkAsServer(fleet) {
  for (const { revision, era, extra } of RUNS) {
    const { url } = await fleet.addPassThrough(stdioFixture({ era, offer: "conformance" }), { access: "public" });
    const results = await runSuite(["server", "--url", url, "--requirements", revision]);
    score(`${revision} client, ${era} server, required scenarios`, requirementsOf(revision).server, results);
    if (extra.length > 0) score(`${revision} client, ${era} server, header validation`, extra, results);
  }
}
