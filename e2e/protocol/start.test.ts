import { spawn } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Fleet, ROOT, temporaryDirectory } from "../support/fleet.mjs";
import { ownFleet } from "../support/vitest.mjs";

const ADMIN = { email: "admin@example.com", password: "a long password" };
const WITH_ADMIN = { env: { FLEET_ADMIN_EMAIL: ADMIN.email, FLEET_ADMIN_PASSWORD: ADMIN.password } };

/** Goes through next-auth's own endpoints, as the sign-in page does. */
async function postForm({ url }, path, fields, cookie = "") {
  const cookiesOf = (response) => response.headers.getSetCookie().map((one) => one.split(";")[0]);
  const csrf = await fetch(`${url}/api/auth/csrf`);
  const response = await fetch(`${url}/api/auth/${path}`, {
    method: "POST",
    headers: { cookie: [cookie, ...cookiesOf(csrf)].join("; ") },
    body: new URLSearchParams({ ...(await csrf.json()), ...fields }),
    redirect: "manual",
  });
  return {
    cookie: cookiesOf(response).join("; "),
    code: new URL(response.headers.get("location")).searchParams.get("code"),
  };
}
const signIn = (fleet, credentials) => postForm(fleet, "callback/credentials", credentials);
const asBrowser = (fleet, { cookie }, method = "GET", path = "/servers", body, headers) =>
  fleet.request(method, path, body, { authorization: "", cookie, ...headers });

test.each([
  [{ args: ["--port", "http"] }, /^mcp-fleet: --port is not valid/],
  [{ env: { FLEET_ADMIN_TOKEN: "short" } }, /^mcp-fleet: FLEET_ADMIN_TOKEN is not valid. Use 32/],
  [{ env: { FLEET_PUBLIC_URL: "mcp.example.com" } }, /^mcp-fleet: FLEET_PUBLIC_URL/],
  [{ env: { FLEET_ADMIN_EMAIL: ADMIN.email } }, /FLEET_ADMIN_PASSWORD must be set together/],
  [{ dataDir: join(import.meta.filename, "data") }, /Cannot use the data directory/],
])("%j stops the start with one line", async (options, line) => {
  const fleet = new Fleet(options);
  await expect(fleet.start()).rejects.toThrow(line);
  expect([fleet.output.trim().split("\n").length, fleet.child.exitCode]).toEqual([1, 1]);
});

test("a first start makes a private data directory and answers the probes; a taken port and a wrong secret stop one", async () => {
  const dataDir = join(temporaryDirectory(), "new", "data");
  const fleet = await ownFleet({ dataDir });
  expect(["", "secret", "fleet.db"].map((file) => statSync(join(dataDir, file)).mode & 0o777)).toEqual([
    0o700, 0o600, 0o600,
  ]);
  expect(
    await Promise.all(["healthz", "readyz"].map(async (path) => (await fetch(`${fleet.url}/${path}`)).status)),
  ).toEqual([200, 200]);
  await expect(Fleet.start({ args: ["--port", `${fleet.port}`] })).rejects.toThrow(`Port ${fleet.port} is in use`);
  await fleet.stop();
  await expect(
    Fleet.start({ dataDir, env: { FLEET_SECRET: "another-secret-of-32-characters-or-more" } }),
  ).rejects.toThrow(/FLEET_SECRET is not the secret/);
});

test("stopping `npm start` stops the gateway", async () => {
  const npm = spawn("npm", ["start", "--", "--port", "0", "--data-dir", temporaryDirectory()], {
    cwd: ROOT,
    env: { PATH: process.env.PATH, HOME: process.env.HOME },
  });
  let output = "";
  for (const stream of [npm.stdout, npm.stderr]) stream.on("data", (chunk) => (output += chunk));
  await expect.poll(() => output, { timeout: 120_000 }).toContain("/setup?token=");
  npm.kill();
  // The pipes close only when the gateway, which shares them, has gone.
  await once(npm, "close");
  expect(output).toContain("Shutting down");
}, 150_000);

test("the set-up link works once, and no account exists before it", async () => {
  const fleet = await ownFleet();
  const token = /setup\?token=(\S+)/.exec(fleet.output)[1];
  const setUp = async (given) =>
    (await fleet.request("POST", "/setup", { ...ADMIN, token, ...given }, { authorization: "" })).status;
  expect((await signIn(fleet, ADMIN)).code).toBe("credentials");
  expect([await setUp({ token: "guessed" }), await setUp({ password: "short" })]).toEqual([403, 400]);
  expect((await Promise.all([setUp(), setUp()])).sort()).toEqual([201, 409]);
  expect((await asBrowser(fleet, await signIn(fleet, { ...ADMIN, email: " Admin@Example.com" }))).status).toBe(200);

  await fleet.stop();
  await fleet.start();
  expect(fleet.output.match(/setup\?token/g)).toHaveLength(1);
});

describe("a console sign-in", () => {
  test("is throttled after five wrong passwords, even for the right one", async () => {
    const fleet = await ownFleet(WITH_ADMIN);
    const guesses = await Promise.all(
      Array.from({ length: 7 }, (_, at) => signIn(fleet, { ...ADMIN, password: `guess ${at}` })),
    );
    expect(guesses.filter(({ code }) => code === "throttled")).toHaveLength(2);
    expect((await signIn(fleet, ADMIN)).code).toBe("throttled");
  });

  test("cannot be used from another origin, or after signing out or a change of password", async () => {
    const fleet = await ownFleet(WITH_ADMIN);
    const [first, second, third] = [await signIn(fleet, ADMIN), await signIn(fleet, ADMIN), await signIn(fleet, ADMIN)];
    const createFrom = async (origin) =>
      (await asBrowser(fleet, first, "POST", "/routes", { slug: "made" }, { origin })).status;
    expect([await createFrom("https://other.example.com"), await createFrom(fleet.url)]).toEqual([403, 201]);

    await postForm(fleet, "signout", {}, first.cookie);
    expect((await asBrowser(fleet, first)).status).toBe(401);
    await asBrowser(fleet, second, "POST", "/account/password", {
      currentPassword: ADMIN.password,
      newPassword: "another password",
    });
    expect([(await asBrowser(fleet, second)).status, (await asBrowser(fleet, third)).status]).toEqual([200, 401]);
  });
});
