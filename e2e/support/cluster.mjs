import { serveBalancer } from "./balancer.mjs";
import { Fleet, temporaryDirectory } from "./fleet.mjs";

/**
 * Nodes behind a balancer, with the face of one gateway. All use the balancer's port, each on a loopback address of its
 * own, so that they agree on their public URL without being told it.
 */
export class ClusterFleet extends Fleet {
  nodes = [];

  constructor({ size = 2, ...options } = {}) {
    super(options);
    this.size = size;
    Object.defineProperty(this, "output", { get: () => this.nodes.map(({ output }) => output).join("") });
  }

  static start(options) {
    return new ClusterFleet(options).start();
  }

  async start() {
    this.balancer?.close();
    this.balancer = await serveBalancer(() => this.nodes.map(({ host }) => host), this.port);
    this.useAddress(this.balancer.port);
    await this.prepareStore();
    const starts =
      this.nodes.length > 0
        ? this.nodes.map((node) => this.startNode(node))
        : Array.from({ length: this.size }, () => this.addNode());
    await Promise.all(starts).catch(async (error) => {
      await Promise.allSettled(starts);
      await this.stop("SIGKILL");
      throw error;
    });
    return this;
  }

  addNode() {
    const node = new Fleet({ host: `127.0.0.${this.nodes.length + 2}`, dataDir: temporaryDirectory() });
    this.nodes.push(node);
    return this.startNode(node);
  }

  startNode(node) {
    const env = { REDIS_URL: process.env.TEST_REDIS_URL, ...this.storeEnv, ...this.env };
    return Object.assign(node, { env, args: this.args, port: this.port }).start();
  }

  async stop(signal) {
    const codes = await Promise.all(this.nodes.map((node) => node.stop(signal)));
    this.balancer.close();
    return codes.find(Boolean) ?? 0;
  }
}
