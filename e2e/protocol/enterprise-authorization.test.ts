// A person's single sign-on opens a server for them, with no sign-in at the server's own provider.
import { decodeJwt } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { serveBehind, serveScriptedProvider } from "../fixtures/scripted-provider.mjs";
import { OAUTH_ENV, withToken } from "../support/oauth.mjs";
import { GIVEN_CLIENT } from "../support/providers.mjs";
import { sendModern } from "../support/raw.mjs";
import { Visitor } from "../support/visitor.mjs";
import { closedAfterTest, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const ID_JAG = "urn:ietf:params:oauth:token-type:id-jag";

async function stage() {
  // Each token names whom it was made for, so that the server's view shows whose it got.
  const company = await closedAfterTest(
    serveScriptedProvider({
      answer: (tokens, { subject_token: subject }) =>
        subject && { access_token: `jag.${decodeJwt(subject).sub}`, issued_token_type: ID_JAG, token_type: "N_A" },
    }),
  );
  const own = await closedAfterTest(serveScriptedProvider());
  own.answer = (tokens, { assertion }) => (own.valid.add(assertion), { ...tokens, access_token: assertion });
  const upstream = await closedAfterTest(serveBehind(own));
  const sso = { issuer: company.issuer, ...GIVEN_CLIENT };
  await fleet.api("PATCH", "/settings", { sso, oauth: { allowedHosts: ["127.0.0.1"] } });
  const auth = { grant: "id_jag", ...GIVEN_CLIENT, assertion: await company.sign({ sub: "listing" }) };
  const route = await fleet.addPassThrough({ url: upstream.url, auth });
  onTestFinished(() => fleet.request("DELETE", `/servers/${route.servers[0]}`));

  async function call(caller) {
    const { result, error } = await sendModern(caller, "tools/call", { name: "inspect" });
    return (
      error?.message ??
      (result.isError ? result.content[0].text : JSON.parse(result.content[0].text).headers.authorization)
    );
  }
  async function person(sub) {
    const member = await Visitor.invited(fleet, { routes: [route] });
    const { key } = await member.api("POST", "/keys", { name: "own", routes: [route.slug] });
    return {
      call: () => call(withToken(route, key)),
      async signOn(claims) {
        company.idClaims = { sub, email: member.email, email_verified: true, ...claims };
        expect(await new Visitor(fleet).signIn({}, "sso")).toBeUndefined();
      },
    };
  }
  return { company, own, upstream, route, call, person };
}

test("each person's ID token is exchanged for their own access, and whoever has none gets a link", async () => {
  const { company, own, upstream, route, call, person } = await stage();
  const [ada, bob] = [await person("ada"), await person("bob")];
  await ada.signOn();
  expect([await ada.call(), await bob.call(), await call(route)]).toEqual([
    "Bearer jag.ada",
    expect.stringContaining(`Sign on at ${fleet.publicUrl}/connect/${route.servers[0]}`),
    expect.stringContaining("belongs to no user"),
  ]);
  await bob.signOn();
  expect([await bob.call(), await ada.call()]).toEqual(["Bearer jag.bob", "Bearer jag.ada"]);
  expect(company.tokenRequests.at(-1)).toMatchObject({
    requested_token_type: ID_JAG,
    audience: own.issuer,
    resource: upstream.url,
  });
  expect(own.signIns).toEqual([]);
});

test("a refusal by the company's provider is that person's alone, and names its cause", async () => {
  const { company, route, person } = await stage();
  const [ada, bob] = [await person("ada"), await person("bob")];
  for (const one of [ada, bob]) await one.signOn();
  company.refuse = ({ subject_token: subject }) => decodeJwt(subject).sub === "bob" && { error: "invalid_target" };
  expect([await bob.call(), await ada.call()]).toEqual([
    expect.stringContaining("does not allow this server (invalid_target)"),
    "Bearer jag.ada",
  ]);
  expect((await fleet.get(`/servers/${route.servers[0]}`)).status).toBe("ready");
});

test("an ID token that has run out is renewed, but never as somebody else's", async () => {
  const { company, person } = await stage();
  const [ada, bob] = [await person("ada"), await person("bob")];
  for (const one of [ada, bob]) await one.signOn({ exp: Math.floor(Date.now() / 1000) });
  const [exchange, renewed] = [company.answer, await company.sign({ sub: "ada", aud: GIVEN_CLIENT.clientId })];
  company.answer = (tokens, request) => exchange(tokens, request) ?? { ...tokens, id_token: renewed };
  expect([await ada.call(), await bob.call()]).toEqual(["Bearer jag.ada", expect.stringContaining("Sign on at")]);
  expect(company.tokenRequests.filter(({ grant_type }) => grant_type === "refresh_token")).toHaveLength(2);
});
