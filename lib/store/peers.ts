import { RateLimiterMemory, type RateLimiterAbstract } from "rate-limiter-flexible";

export interface Allowance {
  points: number;
  /** In seconds. */
  duration: number;
}

/** The other nodes, as far as the parts of one need to know. This is the form for one machine; lib/cluster has the other. */
export class Peers {
  /** Null where there are no others to tell it from. */
  readonly name: string | null = null;

  /** How many nodes there are, this one included. */
  get count(): number {
    return 1;
  }

  /** Whether this node does the upkeep that one node does for all. */
  get isLeader(): boolean {
    return true;
  }

  /** Makes `local` callable on every node. Arguments and results travel as JSON; a node that does not answer is left out. */
  share<Args extends unknown[], Result>(
    _name: string,
    local: (...args: Args) => Result | Promise<Result>,
  ): (...args: Args) => Promise<Result[]> {
    return async (...args) => [await local(...args)];
  }

  /** Resolves once the other nodes have seen what this one has committed. */
  settle(): Promise<void> {
    return Promise.resolve();
  }

  /** Runs `work` while no other node runs any under this name. */
  exclusively<Result>(_name: string, work: () => Promise<Result>): Promise<Result> {
    return work();
  }

  /** A counter that all nodes add to. */
  limiter(_name: string, allowance: Allowance): RateLimiterAbstract {
    return new RateLimiterMemory(allowance);
  }
}
