import { afterAll, beforeAll, onTestFinished } from "vitest";
import { serveFixture } from "../fixtures/server/http.mjs";
import { connect } from "./clients.mjs";
import { ClusterFleet } from "./cluster.mjs";
import { Fleet } from "./fleet.mjs";

/** Under `npm run test:cluster`, a test's gateway is two nodes behind a balancer. */
export const ON_TWO_NODES = Boolean(process.env.TEST_REDIS_URL);
const Gateway = ON_TWO_NODES ? ClusterFleet : Fleet;

/** One gateway for all the tests of a file. */
export function sharedFleet(options) {
  const fleet = new Gateway(options);
  beforeAll(() => fleet.start());
  afterAll(() => fleet.stop());
  return fleet;
}

export async function ownFleet(options) {
  const fleet = await Gateway.start(options);
  onTestFinished(() => fleet.stop());
  return fleet;
}

export async function closedAfterTest(opening) {
  const opened = await opening;
  onTestFinished(() => opened.close());
  return opened;
}

export const clientOf = (route, options) => closedAfterTest(connect(route, options));
export const remoteFixture = (options) => closedAfterTest(serveFixture(options));
