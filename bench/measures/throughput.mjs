import { generateKeyPair, exportSPKI, SignJWT } from "jose";
import { clientCredentialsGrant } from "openid-client";
import { machineOf } from "../../e2e/support/oauth.mjs";
import { asModern, startFleet, startHttpEcho, startHub, startProxy, startRelay, stdioEcho } from "../contenders.mjs";
import { loadTable, percent, target, times } from "../report.mjs";
import { compare } from "../rounds.mjs";

const LOAD = { sessions: 16, warmUpSeconds: 2, rounds: 3, seconds: 2.5 };

function throughputTargets(clients, fleet, relay, peers) {
  const fastest = Math.max(...peers.map(({ perSecond }) => perSecond));
  const { perSecond } = fleet;
  return [
    target(`Calls, ${clients}: 2 times the fastest peer`, times(perSecond, fastest), perSecond >= 2 * fastest),
    target(
      `Calls, ${clients}: 60% of the bare relay`,
      percent(perSecond, relay.perSecond),
      perSecond >= 0.6 * relay.perSecond,
    ),
  ];
}

export async function calls(options) {
  const started = await Promise.all([startRelay, startFleet, startProxy, startHub].map((start) => start(stdioEcho())));
  const contenders = [...started.slice(0, 3).flatMap((one) => [one, asModern(one)]), started[3]];
  const results = await compare(contenders, { ...LOAD, rounds: 5, ...options });
  const [relay, modernRelay, legacy, modern, ...peers] = results;
  return {
    title: "Calls from 16 sessions",
    table: loadTable(results),
    targets: [
      ...throughputTargets("legacy clients", legacy, relay, peers),
      ...throughputTargets("modern clients", modern, modernRelay, peers),
    ],
  };
}

/** The log is trimmed every 15 s once it is full, which short rounds seldom meet. */
export async function sustained(options) {
  const contenders = await Promise.all([startRelay, startFleet].map((start) => start(stdioEcho())));
  await contenders[1].fleet.api("PATCH", "/settings", { retention: { rows: 10_000 } });
  const results = await compare(contenders, { ...LOAD, rounds: 1, seconds: 20, ...options });
  return { title: "Calls without a pause, with the log full", table: loadTable(results) };
}

export async function http(options) {
  const server = await startHttpEcho();
  const contenders = await Promise.all([startRelay, startFleet, startHub].map((start) => start(server)));
  return { title: "Calls to an HTTP server", table: loadTable(await compare(contenders, { ...LOAD, ...options })) };
}

async function outsideToken({ fleet, route }) {
  const { publicKey, privateKey } = await generateKeyPair("RS256");
  const issuer = { name: "outside", issuer: "outside", publicKey: await exportSPKI(publicKey), routes: [route.slug] };
  await fleet.api("POST", "/issuers", issuer);
  return new SignJWT({ iss: "outside", sub: "bench", aud: route.url })
    .setProtectedHeader({ alg: "RS256" })
    .setExpirationTime("1h")
    .sign(privateKey);
}

export async function credentials(options) {
  const gateway = await startFleet(stdioEcho());
  const { access_token: ownToken } = await clientCredentialsGrant(await machineOf(gateway.fleet, [gateway.route]));
  const contenders = Object.entries({
    "A key": gateway.route.key,
    "Our own OAuth token": ownToken,
    "An outside issuer's JWT": await outsideToken(gateway),
  }).map(([name, credential]) => ({ ...gateway, name, headers: { authorization: `Bearer ${credential}` } }));
  return { title: "Calls by credential", table: loadTable(await compare(contenders, { ...LOAD, ...options })) };
}
