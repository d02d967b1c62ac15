// The provider's own pages are drawn by the console. These hooks only say which one is due.
import type { ErrorOut } from "oidc-provider";
import type { Screen } from "@/lib/contracts/oauth";
import { objectOf, stringOf } from "@/lib/protocol/json";
import { stateOf, type Context, type Middleware } from "./request-state";

const CODE_PROBLEMS: Record<string, string> = {
  NoCodeError: "Enter the code that your device shows.",
  NotFoundError: "This code is not right.",
  ExpiredError: "This code has expired. Start again on your device.",
  AlreadyUsedError: "This code has been used. Start again on your device.",
  AbortedError: "The device was not given access.",
};

function show(context: Context, screen: Screen): void {
  stateOf(context).screen = screen;
  context.body = "";
}

function xsrfOf({ oidc }: Context): string {
  return stringOf(objectOf(oidc.session?.state).secret) ?? "";
}

export function renderError(context: Context, { error, error_description: description }: ErrorOut): void {
  // A program gets JSON, where it is not plainly a browser that asks.
  if (context.accepts("json", "html") === "html") show(context, { kind: "error", error, description });
  else context.body = { error, error_description: description };
}

export const deviceScreens = {
  userCodeInputSource(context: Context, _form: string, _out?: ErrorOut, error?: Error): void {
    const problem = error && (CODE_PROBLEMS[error.name] ?? "That did not work. Enter the code again.");
    show(context, { kind: "device-code", xsrf: xsrfOf(context), problem });
  },
  userCodeConfirmSource(
    context: Context,
    _form: string,
    client: { clientName?: string; clientId: string },
    _device: unknown,
    code: string,
  ): void {
    show(context, {
      kind: "device-confirm",
      xsrf: xsrfOf(context),
      client: client.clientName ?? client.clientId,
      code,
    });
  },
  successSource: (context: Context): void => show(context, { kind: "device-done" }),
};

/** Mends the pages that post themselves on, which the provider offers no hook for. */
export function mendSelfPostingPages(baseUrl: string): Middleware {
  return async (context, next) => {
    await next();
    const route = context.oidc?.route;
    if (context.status !== 200 || stateOf(context).screen || typeof context.body !== "string") return;
    // The console may be signed in although the provider has no session.
    if (route === "end_session") logoutScreens.logoutSource(context);
    // The cookie belongs to the host that the page was opened at, which may be another name of ours.
    else if (route === "code_verification") context.body = context.body.replace(`action="${baseUrl}/`, 'action="/');
  };
}

export const logoutScreens = {
  logoutSource: (context: Context): void => show(context, { kind: "logout", xsrf: xsrfOf(context) }),
  postLogoutSuccessSource: (context: Context): void => show(context, { kind: "logged-out" }),
};
