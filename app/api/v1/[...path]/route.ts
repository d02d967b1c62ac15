import { currentSignInId } from "@/app/auth";
import { backend } from "@/lib/api/backend";

// The operations are declared in lib/api/operations, as one table that also gives the OpenAPI document.
function handle(request: Request): Promise<Response> {
  return backend().api(request, currentSignInId);
}

export { handle as DELETE, handle as GET, handle as PATCH, handle as POST, handle as PUT };
