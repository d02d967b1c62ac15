// Clients that call all the time, and the checks that each answer is theirs and that each call ran once.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "../support/clients.mjs";
import { until } from "../support/fleet.mjs";
import { randomFor } from "./random.mjs";
import { SERVERS } from "./servers.mjs";

const KINDS = [
  { era: "legacy", transport: "http" },
  { era: "modern", transport: "http" },
  { era: "legacy", transport: "sse" },
];
const CLIENTS_OF_A_KIND = 2;
const CALLS_AT_ONCE = 3;
const TIMEOUT_MS = 4000;

export class Calls {
  sent = 0;
  answered = [];
  #clients = [];
  #withAnswers = new Set();

  constructor(soak) {
    this.soak = soak;
  }

  async prepare() {
    const { fleet, seed } = this.soak;
    const route = await fleet.addRoute(SERVERS, { slug: "soak" });
    for (const kind of KINDS) {
      for (let count = 0; count < CLIENTS_OF_A_KIND; count++) {
        const name = `${kind.era}-${kind.transport}-${count}`;
        this.#clients.push({
          ...kind,
          name,
          route: await fleet.addKey(route),
          random: randomFor(seed, name),
        });
      }
    }
  }

  run(signal) {
    return Promise.all(this.#clients.map((client) => this.#keepCalling(client, signal)));
  }

  /** A gateway that failed every call would pass the other checks. */
  async checkService() {
    const { fail } = this.soak;
    for (const { name } of [...this.#clients, ...SERVERS])
      if (!this.#withAnswers.has(name)) fail("service", `No call of ${name} was answered under load.`);
    const checks = this.#clients.map(async (client) => {
      const peer = await this.#connect(client);
      for (const server of SERVERS) {
        await until(() => this.#call(client, peer, server, { ms: 0 })).catch(() =>
          fail("service", `${server.name} did not come back for ${client.name}.`),
        );
      }
      await peer.close();
    });
    await Promise.all(checks);
  }

  checkRuns() {
    const runs = new Map();
    for (const id of readFileSync(join(this.soak.directory, "runs"), "utf8").trim().split("\n").map(Number))
      runs.set(id, (runs.get(id) ?? 0) + 1);
    for (const [id, count] of runs) if (count > 1) this.soak.fail("once", `Call ${id} ran ${count} times.`);
    for (const id of this.answered)
      if (!runs.has(id)) this.soak.fail("once", `Call ${id} was answered, but never ran.`);
  }

  async #connect({ name, route, era, transport }) {
    const peer = await connect(route, { name, era, transport, capabilities: { elicitation: { form: {} } } });
    peer.answers["elicitation/create"] = ({ message }) => {
      if (message !== name) this.soak.fail("answers", `${name} got a question for ${message}.`);
      return { action: "accept", content: { name } };
    };
    return peer;
  }

  async #keepCalling(client, signal) {
    const { random } = client;
    while (!signal.aborted) {
      const peer = await this.#connect(client).catch(() => sleep(100));
      if (!peer) continue;
      let [left, failures] = [random.between(20, 400), 0];
      const lane = async () => {
        while (left-- > 0 && failures < 10 && !signal.aborted) {
          const args = {
            ms: random.chance(0.02) ? 700 : random.pick([0, 0, 5, 20]),
            asks: random.chance(0.05),
            padding: "x".repeat(random.chance(0.02) ? 100_000 : 100),
          };
          const cancel = random.chance(0.03) ? AbortSignal.timeout(random.between(1, 10)) : undefined;
          if (await this.#call(client, peer, random.pick(SERVERS), args, cancel)) failures = 0;
          else await sleep(20 * ++failures);
        }
      };
      await Promise.all(Array.from({ length: CALLS_AT_ONCE }, lane));
      // The other sessions are abandoned, as most clients' are.
      if (random.chance(0.5)) await peer.client.transport?.terminateSession?.().catch(() => {});
      await peer.close();
    }
  }

  /** Says whether an answer came. A call may fail while things are being killed, and is then never sent again. */
  async #call({ name }, peer, server, args, signal) {
    const id = ++this.sent;
    const wrong = (what) => this.soak.fail("answers", `Call ${id} of ${name} to ${server.name} got ${what}.`);
    // The modern SDK reports each round of input as progress of its own, with no total.
    const onprogress = ({ total = id }) => total !== id && wrong(`the progress of call ${total}`);
    const send = () =>
      peer
        .call(`${server.name}__work`, { id, client: name, ...args }, { signal, onprogress, timeout: TIMEOUT_MS })
        .catch(() => {});
    if (this.soak.fault === "once" && id % 50 === 0) await send();
    const result = await send();
    if (!result || result.isError) return false;

    const answer = JSON.parse(result.content[0].text);
    if (answer.id !== id || answer.server !== server.name) wrong(`the answer of ${answer.server} to call ${answer.id}`);
    if (answer.padding !== args.padding) wrong("a damaged answer");
    if (answer.answeredBy && answer.answeredBy !== name) wrong(`the input of ${answer.answeredBy}`);
    if (server.transport === "stdio" && server.isolation === "caller" && answer.firstClient !== name)
      wrong(`the process of ${answer.firstClient}`);
    this.answered.push(id);
    this.#withAnswers.add(name).add(server.name);
    return true;
  }
}
