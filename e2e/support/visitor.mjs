// A person's browser without the pictures: it keeps cookies and follows redirects.
import { ADMIN } from "./browser.mjs";

export const PASSWORD = "a member's password";

export class Visitor {
  #cookies = new Map();

  constructor(fleet) {
    this.base = fleet.publicUrl;
  }

  static async signedIn(fleet, credentials = ADMIN) {
    const visitor = new Visitor(fleet);
    const refusal = await visitor.signIn(credentials);
    if (refusal) throw new Error(`Not signed in: ${refusal}`);
    return visitor;
  }

  /** Invites a user, who accepts and signs in. */
  static async invited(fleet, { routes = [], role, email = `${crypto.randomUUID().slice(0, 8)}@example.com` } = {}) {
    const user = await fleet.api("POST", "/users", { email, role, routes: routes.map((route) => route.slug) });
    await fleet.api("POST", "/invitation", {
      token: new URL(user.invitationUrl).searchParams.get("token"),
      password: PASSWORD,
    });
    return Object.assign(await Visitor.signedIn(fleet, { email, password: PASSWORD }), { id: user.id, email });
  }

  async fetch(address, init = {}) {
    const url = new URL(address, this.base);
    const sent = [...this.#cookies.values()].filter(
      ({ host, path }) => host === url.hostname && url.pathname.startsWith(path),
    );
    const response = await fetch(url, {
      ...init,
      redirect: "manual",
      headers: { cookie: sent.map(({ pair }) => pair).join("; "), ...init.headers },
    });
    for (const line of response.headers.getSetCookie()) {
      const [pair, path = "/"] = [line.split(";")[0], /; path=([^;]*)/i.exec(line)?.[1]];
      const key = `${url.hostname} ${path} ${pair.split("=")[0]}`;
      if (pair.endsWith("=")) this.#cookies.delete(key);
      else this.#cookies.set(key, { host: url.hostname, path, pair });
    }
    return response;
  }

  /** Follows redirects until one satisfies `stopsAt`, or a page comes. Gives the last URL. */
  async follow(address, stopsAt = () => false, init) {
    const url = new URL(address, this.base);
    if (stopsAt(url)) return url;
    const response = await this.fetch(url, init);
    this.page = { status: response.status, text: await response.text() };
    const next = response.headers.get("location");
    return next ? this.follow(new URL(next, url), stopsAt) : url;
  }

  postForm(path, fields, stopsAt) {
    return this.follow(path, stopsAt, {
      method: "POST",
      body: new URLSearchParams(fields),
      headers: { accept: "text/html" },
    });
  }

  /** Gives the reason if it is refused. */
  async signIn(fields, provider = "credentials") {
    const { csrfToken } = await (await this.fetch("/api/auth/csrf")).json();
    const path = provider === "credentials" ? "/api/auth/callback/credentials" : `/api/auth/signin/${provider}`;
    const end = await this.postForm(path, { ...fields, csrfToken, callbackUrl: "/keys" }, ({ pathname }) =>
      ["/keys", "/login"].includes(pathname),
    );
    return end.searchParams.get("code") ?? end.searchParams.get("error") ?? undefined;
  }

  async request(method, path, body) {
    const response = await this.fetch(`/api/v1${path}`, { method, body: body && JSON.stringify(body) });
    if (response.headers.get("content-type")?.includes("event-stream"))
      return response.body.cancel().then(() => ({ status: response.status }));
    const text = await response.text();
    return { status: response.status, text, body: text.startsWith("{") ? JSON.parse(text) : undefined };
  }

  async api(method, path, body) {
    const answer = await this.request(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  }

  #isLeaving = ({ origin, pathname }) => origin !== this.base || pathname.startsWith("/consent/");

  /** Gives the API path of the consent that an authorization URL leads to. */
  async openConsent(url) {
    const reached = await this.follow(url, this.#isLeaving);
    if (!reached.pathname.startsWith("/consent/"))
      throw new Error(`No consent page, but ${reached} ${this.page.text.slice(0, 300)}`);
    return reached.pathname.replace("/consent/", "/consents/");
  }

  async answer(path, answer) {
    const { next } = await this.api("POST", path, { decision: "approve", ...answer });
    return this.follow(next, this.#isLeaving);
  }

  /** Gives the URL with which the browser is sent back to the client. */
  async consent(url, answer) {
    return this.answer(await this.openConsent(url), answer);
  }

  async confirmDevice(code, answer) {
    await this.follow("/oauth/device", undefined, { headers: { accept: "text/html" } });
    const [, xsrf] = /name="xsrf" value="([^"]+)"/.exec(this.page.text);
    const reached = await this.postForm("/oauth/device", { xsrf, user_code: code, confirm: "yes" }, this.#isLeaving);
    if (reached.pathname.startsWith("/consent/"))
      await this.answer(reached.pathname.replace("/consent/", "/consents/"), answer);
    return this.page.text;
  }

  /** Signs in at a server's provider, which asks nothing. Gives the API's answer. */
  async connectAccount(server, tamper = () => {}) {
    const { authorizationUrl } = await this.api("POST", `/connected-accounts/${server.name}/sign-in`);
    const back = await this.follow(authorizationUrl, ({ pathname }) => pathname === "/oauth/callback");
    tamper(back.searchParams);
    return this.request("POST", "/connected-accounts", { query: back.search.slice(1) });
  }
}
