import NextAuth, { CredentialsSignin, customFetch, type NextAuthConfig } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { backend, type Backend } from "@/lib/api/backend";
import { email, SIGN_IN_SECONDS } from "@/lib/contracts/account";
import { ADDRESS_HEADER, PATH_HEADER } from "@/lib/contracts/headers";
import { joinScopes } from "@/lib/contracts/scopes";
import type { Viewer } from "@/lib/contracts/user";

type Provider = NextAuthConfig["providers"][number];

class Refused extends CredentialsSignin {
  constructor(override code: string) {
    super();
  }
}

function byPassword(address: string): Provider {
  return Credentials({
    credentials: { email: {}, password: {}, code: {} },
    async authorize({ password, code, ...given }) {
      const parsed = email.safeParse(given.email).data;
      if (!parsed || typeof password !== "string") return null;
      const credentials = { email: parsed, password, code: typeof code === "string" ? code : undefined };
      const result = await backend().accounts.signIn(credentials, address);
      if (result === "wrong") return null;
      if (typeof result === "string") throw new Refused(result);
      return { id: result.signInId, email: result.email };
    },
  });
}

function bySso(sso: Awaited<ReturnType<Backend["sso"]>>): Provider[] {
  if (!sso) return [];
  const { title: name, issuer, clientId, clientSecret, scope, fetch } = sso;
  return [
    {
      id: "sso",
      type: "oidc",
      name,
      issuer,
      clientId,
      clientSecret,
      authorization: { params: { scope: joinScopes("openid", scope || "profile email") } },
      checks: ["pkce", "state", "nonce"],
      [customFetch]: fetch,
    },
  ];
}

/** The cookie holds only the id of a sign-in. Whether that still stands is looked up on each request. */
async function configure(): Promise<NextAuthConfig> {
  const { accounts, cookie, noteSsoFailure } = backend();
  const sent = await headers();
  const secure = sent.get("x-forwarded-proto") === "https";
  const address = sent.get(ADDRESS_HEADER) ?? "";
  const sso = await backend().sso();
  let ssoSignInId: string | undefined;
  return {
    secret: cookie.secret,
    // The server has checked Host before Next sees the request.
    trustHost: true,
    useSecureCookies: secure,
    cookies: { sessionToken: { name: secure ? cookie.secureName : cookie.name } },
    session: { strategy: "jwt", maxAge: SIGN_IN_SECONDS },
    pages: { signIn: "/login", error: "/login" },
    logger: {
      error(error) {
        const cause = (error.cause as { err?: Error } | undefined)?.err ?? error;
        // A wrong password is shown to the person, and a stale cookie harms nobody.
        if (/\/sso\b/.test(sent.get(PATH_HEADER) ?? "")) {
          noteSsoFailure(cause);
          void accounts.noteBrokenSso(address);
        } else if (!(error instanceof CredentialsSignin)) console.error(`Sign-in: ${cause.message}`);
      },
    },
    providers: [byPassword(address), ...bySso(sso)],
    callbacks: {
      async signIn({ account, profile }) {
        if (account?.provider !== "sso") return true;
        const person = await sso!.profileOf(profile ?? {}, account.access_token);
        const tokens = { idToken: account.id_token!, refresh: account.refresh_token };
        const result = await accounts.signInBySso({ ...person, tokens }, address);
        if ("refusal" in result) {
          backend().noteSsoFailure(new Error(result.cause));
          return `/login?error=${result.refusal}`;
        }
        ssoSignInId = result.signInId;
        return true;
      },
      jwt: ({ token, account }) => (account?.provider === "sso" ? { sub: ssoSignInId } : token),
      session: ({ session, token }) => ({ ...session, user: { ...session.user, id: token.sub } }),
    },
    events: {
      signOut: (event) =>
        "token" in event && event.token?.sub ? accounts.signOut(event.token.sub, address) : undefined,
    },
  };
}

export const { handlers, auth } = NextAuth(configure);

export async function currentViewer(): Promise<Viewer | undefined> {
  const id = (await auth())?.user?.id;
  return id ? backend().accounts.viewerOf(id) : undefined;
}

/** Sends a stranger to the sign-in, and from there back to this page. */
export async function requireViewer(): Promise<Viewer> {
  const path = (await headers()).get(PATH_HEADER) ?? "/";
  return (await currentViewer()) ?? redirect(path === "/" ? "/login" : `/login?next=${encodeURIComponent(path)}`);
}
