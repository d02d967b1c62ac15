// Asks the assistant about the demo shop through a real model server, and prints what each run came to.
// Usage: assistant.mjs BASE_URL [MODEL]
import { ADMIN_ENV } from "../e2e/support/browser.mjs";
import { CLI, Fleet } from "../e2e/support/fleet.mjs";
import { follow } from "../e2e/support/raw.mjs";
import { Visitor } from "../e2e/support/visitor.mjs";

const MESSAGES = ["Say hello.", "Which products do we sell?", "How many of MUG are in stock?", "List the orders."];

const [baseUrl, model = "default"] = process.argv.slice(2);
if (!baseUrl) throw new Error("Usage: assistant.mjs BASE_URL [MODEL]");
const fleet = await Fleet.start({ env: ADMIN_ENV });
const { slug } = await fleet.addPassThrough({ command: process.execPath, args: [CLI, "demo"] });
await fleet.api("POST", "/model-providers", { name: "real", kind: "openai-compatible", baseUrl, model });
console.log("The provider's test:", await fleet.api("POST", "/model-providers/real/check"));
const admin = await Visitor.signedIn(fleet);

for (const message of MESSAGES) {
  const body = JSON.stringify({ route: slug, message });
  const response = await admin.fetch("/api/v1/assistant", { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  const stream = follow(response);
  const ofType = (wanted) => stream.messages.filter(({ type }) => type === wanted);
  const declining = setInterval(() => {
    for (const call of ofType("call").filter(({ waitsAs, isDeclined }) => waitsAs && !isDeclined)) {
      call.isDeclined = true;
      void admin.api("POST", `/assistant/decisions/${call.id}`, { approved: false });
    }
  }, 100);
  await stream.ended;
  clearInterval(declining);
  const calls = ofType("call").map((call) => `${call.name} ${JSON.stringify(call.arguments)}`);
  const answer = ofType("text").reduce((all, { text }) => all + text, "");
  console.log({ message, calls, answer: answer.slice(0, 300), end: ofType("end")[0] });
}
await fleet.stop();
