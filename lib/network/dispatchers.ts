import { LRUCache } from "lru-cache";
import { Agent, ProxyAgent, type Dispatcher } from "undici";

// Silence is judged by whoever asks; undici's default would end a quiet stream at 300 s.
export const AGENT_OPTIONS = {
  headersTimeout: 0,
  bodyTimeout: 0,
  connect: { timeout: 10_000 },
  autoSelectFamily: true,
};

const direct = new Agent(AGENT_OPTIONS);
const proxied = new LRUCache<string, Dispatcher>({
  max: 100,
  memoMethod: (uri) => new ProxyAgent({ ...AGENT_OPTIONS, uri, proxyTunnel: false }),
});

export function dispatcherFor(proxy: string | undefined): Dispatcher {
  return proxy ? proxied.memo(proxy) : direct;
}
