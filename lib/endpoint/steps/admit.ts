import { isRefusal, type Refusal } from "@/lib/access/admission";
import { clientAddress, networkOf } from "@/lib/network/client-address";
import { ErrorCode } from "@/lib/protocol/errors";
import type { Caller } from "@/lib/protocol/exchange";
import { challenge } from "../http/challenge";
import { queryValue } from "../http/query";
import { Rejection, shuttingDown } from "../http/rejection";
import type { CheckedRequest, IncomingRequest, RequestParts, RequestStep } from "../request";

/** Finds the route, and who is calling. It comes before the body is read, so that a stranger's upload costs nothing. */
export function admit(parts: RequestParts): RequestStep<IncomingRequest, CheckedRequest> {
  const { state, inventory, admission, keyUsage, settings } = parts;
  return (incoming, next) => {
    // The sessions are out of memory by now, and a 404 would make clients give up ids that the next start knows.
    if (state.phase === "closed") throw shuttingDown();
    const [{ request, response }, { snapshot }, { revocations }] = [incoming, inventory, state];
    const route = snapshot.routesBySlug.get(incoming.slug);
    if (!route)
      throw new Rejection(404, ErrorCode.notFound, "There is no route at this URL. Routes are served at /mcp/<slug>.");
    const goOnAs = (found: Caller | Refusal): void | Promise<void> => {
      if (isRefusal(found)) throw challenge(parts, { request, route }, found);
      keyUsage.note(found);
      const address = found.kind === "anonymous" && networkOf(clientAddress(request, settings.trustProxy));
      const caller = admission.withHeaders(route, address === false ? found : { ...found, address }, request.headers);
      return next({ request, response, route, caller, incoming, snapshot, revocations });
    };
    const finding = admission.admit(route, request.headers, queryValue(request, "key"));
    return finding instanceof Promise ? finding.then(goOnAs) : goOnAs(finding);
  };
}

/** A slow upload must not carry a key or a token past its revocation. */
export function admitAgain(parts: RequestParts): RequestStep {
  const admitNow = admit(parts);
  return (read, next) =>
    read.snapshot === parts.inventory.snapshot && read.revocations === parts.state.revocations
      ? next(read)
      : admitNow(read.incoming, (checked) => next({ ...read, ...checked }));
}
