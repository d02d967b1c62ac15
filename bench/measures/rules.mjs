// What each kind of rule adds to a call.
import { startFleet, stdioEcho } from "../contenders.mjs";
import { loadTable } from "../report.mjs";
import { compare } from "../rounds.mjs";

const onMessage = (rule) => ({ tool: { arguments: { message: rule } } });
const ON_ARGUMENTS = {
  "No rule": {},
  fixed: onMessage({ fixed: "/srv/data/a" }),
  default: onMessage({ default: "none" }),
  schema: onMessage({ schema: { maxLength: 100 } }),
  "schema, with a pattern": onMessage({ schema: { pattern: "^[/a-z]+$" } }),
  within: onMessage({ within: ["/srv/data"] }),
  approvalWhen: { tool: { approvalWhen: { properties: { message: { minLength: 100 } }, required: ["message"] } } },
};
const ON_RESULTS = {
  "10 kB: no rule": {},
  "10 kB: maxTokens, not reached": { results: { maxTokens: 10_000 } },
  "10 kB: maxTokens, cut": { results: { maxTokens: 500 } },
  "10 kB: redact secrets": { results: { redact: ["secrets"] } },
  "10 kB: redact emails": { results: { redact: ["emails"] } },
  "10 kB: redact cards": { results: { redact: ["cards"] } },
};
const PROSE = "Order 4711 was shipped on 2026-03-02; see https://example.com/orders/4711 for more.\n".repeat(120);

const echoing = (message) => async (session) => {
  const { content, isError } = await session.ask("tools/call", { name: session.echo, arguments: { message } });
  if (isError || !message.startsWith(content[0].text)) throw new Error(`A wrong answer: ${content[0].text}`);
};

export async function rules(options) {
  const gateway = await startFleet({ name: "echo", ...stdioEcho() });
  const measure = async (kinds, step) => {
    const contenders = [];
    for (const [name, { tool, results }] of Object.entries(kinds)) {
      const { url, headers } = await gateway.fleet.addRoute(["echo"], {
        results,
        tools: tool && { "echo/echo": tool },
      });
      contenders.push({ ...gateway, name, url, headers });
    }
    return compare(contenders, { sessions: 16, rounds: 5, seconds: 1, step, ...options });
  };
  const rows = [
    ...(await measure(ON_ARGUMENTS, echoing("/srv/data/a"))),
    ...(await measure(ON_RESULTS, echoing(PROSE))),
  ];
  return { title: "Rules", table: loadTable(rows) };
}
