import { needsCredentials } from "@/lib/access/admission";
import { hashToken } from "@/lib/store/tokens";
import { challenge } from "../http/challenge";
import { unknownSession } from "../http/rejection";
import type { EndpointParts, Visit } from "../parts";
import type { LegacySession } from "./legacy-session";

/** The client's token is kept nowhere: the database, the log and the console have only this. */
export function sessionIdOf(token: string): string {
  return hashToken(token).slice(0, 32);
}

/** A session id proves nothing: it works only for the caller and the route that it was given to. */
export function findSession<Kind extends LegacySession>(
  parts: EndpointParts,
  kind: abstract new (...args: never[]) => Kind,
  token: string,
  visit: Visit,
): Kind {
  const { sessions, mediator, events } = parts;
  const { route, caller } = visit;
  const session = sessions.get(sessionIdOf(token));
  if (!(session instanceof kind) || session.routeId !== route.id) throw unknownSession();
  if (session.caller.id !== caller.id) {
    if (caller.kind === "anonymous" && route.access === "public-list")
      throw challenge(parts, visit, needsCredentials(route));
    if (session.caller.kind !== "anonymous") throw unknownSession();
    // A client that listed anonymously has now got credentials. From here on the session is that caller's alone.
    sessions.makeRoomFor(caller);
    mediator.detach(session);
    session.caller = caller;
    mediator.attach(session);
    events.emit("sessions");
    void session.save();
  }
  session.caller = caller;
  return session;
}
