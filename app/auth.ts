import NextAuth, { CredentialsSignin, type NextAuthConfig } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { headers } from "next/headers";
import { backend } from "@/lib/api/backend";
import { email, SIGN_IN_SECONDS } from "@/lib/contracts/account";
import { ADDRESS_HEADER } from "@/lib/contracts/headers";

class Throttled extends CredentialsSignin {
  override code = "throttled";
}

/** The cookie holds only the id of a sign-in. Whether that still stands is looked up on each request. */
async function configure(): Promise<NextAuthConfig> {
  const { accounts, cookieSecret, cookieName } = backend();
  const sent = await headers();
  const secure = sent.get("x-forwarded-proto") === "https";
  return {
    secret: cookieSecret,
    // The server has checked Host before Next sees the request.
    trustHost: true,
    useSecureCookies: secure,
    cookies: { sessionToken: { name: secure ? `__Host-${cookieName}` : cookieName } },
    session: { strategy: "jwt", maxAge: SIGN_IN_SECONDS },
    pages: { signIn: "/login", error: "/login" },
    // A wrong password is shown to the person; it is no fault to log with a stack.
    logger: {
      error: (error) => void (error instanceof CredentialsSignin || console.error(`Sign-in: ${error.message}`)),
    },
    providers: [
      Credentials({
        credentials: { email: {}, password: {} },
        async authorize(given) {
          const address = email.safeParse(given.email).data;
          if (!address || typeof given.password !== "string") return null;
          const result = await accounts.signIn(address, given.password, sent.get(ADDRESS_HEADER) ?? "");
          if (result === "throttled") throw new Throttled();
          return result === "wrong" ? null : { id: result.signInId, email: result.email };
        },
      }),
    ],
    callbacks: { session: ({ session, token }) => ({ ...session, user: { ...session.user, id: token.sub } }) },
    events: {
      signOut: (event) => ("token" in event && event.token?.sub ? accounts.signOut(event.token.sub) : undefined),
    },
  };
}

export const { handlers, auth } = NextAuth(configure);

export async function currentSignInId(): Promise<string | undefined> {
  return (await auth())?.user?.id;
}

/** The address of the person who is signed in, if anybody is. */
export async function currentEmail(): Promise<string | undefined> {
  const id = await currentSignInId();
  return id ? (await backend().accounts.adminBySignIn(id))?.caller.name : undefined;
}
