// Opens the playground's form for every tool in a file, fills in every control, runs it, and checks what the server got.
// Usage: forms.mjs TOOLS.json
import { Validator } from "@cfworker/json-schema";
import { chromium } from "@playwright/test";
import { ADMIN_ENV, signIn } from "../e2e/support/browser.mjs";
import { Fleet } from "../e2e/support/fleet.mjs";
import { findChromium } from "../scripts/chromium.mjs";
import { readRealTools, serverListing } from "./real-tools.mjs";

/** Runs in the page. Opens every optional group, gives each list one item, and types into each control. */
async function fillAndRun(name) {
  const { document, history, Event } = globalThis;
  const until = async (find) => {
    for (const deadline = Date.now() + 5000; !find(); await new Promise((resolve) => setTimeout(resolve)))
      if (Date.now() > deadline) throw new Error(`Missing: ${find}`);
    return find();
  };
  const tick = () => new Promise((resolve) => setTimeout(resolve));
  history.replaceState(null, "", `?server=real&name=${encodeURIComponent(name)}`);
  await until(() => document.querySelector('[aria-label="Request"] h2')?.textContent === name);
  const form = document.querySelector('form[aria-label="Arguments"]');

  // A schema that contains itself is followed twice.
  const pressed = [];
  const isDue = (one) => !pressed.includes(one) && pressed.filter(({ title }) => title === one.title).length < 2;
  const nextOpener = () => [...form.querySelectorAll('[aria-label^="Set "], [aria-label^="Add to "]')].find(isDue);
  for (let opener; (opener = nextOpener()); await tick()) pressed.push(opener) && opener.click();

  const enter = async (control, value) => {
    Object.getOwnPropertyDescriptor(Object.getPrototypeOf(control), "value").set.call(control, value);
    control.dispatchEvent(new Event(control.tagName === "SELECT" ? "change" : "input", { bubbles: true }));
    await tick();
  };
  let jsonFields = 0;
  for (const control of form.querySelectorAll(
    'textarea, select:not([aria-label^="Form of"]), input:not([type="radio"])',
  )) {
    const type = control.labels[0]?.nextElementSibling?.textContent ?? "";
    if (control.type === "checkbox") control.checked || (control.click(), await tick());
    else if (control.tagName === "SELECT") await enter(control, "0");
    else if (control.tagName === "INPUT") await enter(control, "1");
    else if (!control.className.includes("font-mono")) await enter(control, "text");
    else (jsonFields++, await enter(control, type.startsWith("array") ? "[]" : "{}"));
  }
  form.requestSubmit();
  await tick();
  [...form.querySelectorAll("button")].find((one) => one.textContent === "Run anyway")?.click();
  const { textContent } = await until(() => document.querySelector('[aria-label="Result"] pre'));
  return { sent: JSON.parse(textContent), jsonFields };
}

/** The fillers are "text" and 1, so only the shape can be judged, not ranges, lengths or formats. */
const VALUE_RULES = /^(m(in|ax)(imum|Length|Items)|exclusiveM(in|ax)imum|pattern|format)$/;
const shapeOnly = (schema) =>
  JSON.parse(
    JSON.stringify(schema, (key, value) => (VALUE_RULES.test(key) && typeof value !== "object" ? undefined : value)),
  );

const tools = Object.entries(readRealTools()).flatMap(([server, list]) =>
  list.map((tool) => ({ ...tool, name: `${server}.${tool.name}` })),
);
const fleet = await Fleet.start({ env: ADMIN_ENV });
const browser = await chromium.launch({ executablePath: findChromium() });
try {
  await fleet.addServer({ name: "real", ...serverListing(tools) });
  const page = await browser.newPage({ baseURL: fleet.url });
  await signIn(page);
  await page.goto("/playground?server=real");
  const tally = { tools: tools.length, usable: 0, withJsonField: 0 };
  for (const { name, inputSchema } of tools) {
    try {
      const { sent, jsonFields } = await page.evaluate(fillAndRun, name);
      const missing = Object.keys(inputSchema.properties ?? {}).filter((property) => !(property in sent));
      const { errors } = new Validator(shapeOnly(inputSchema), "2020-12").validate(sent);
      if (missing.length + errors.length > 0)
        throw new Error(`${missing.join()} ${errors.at(-1)?.error ?? "not sent"}`);
      tally.usable++;
      if (jsonFields > 0) tally.withJsonField++;
    } catch (error) {
      console.log(`${name}: ${error.message.split("\n")[0]}`);
      process.exitCode = 1;
    }
  }
  console.log(tally);
} finally {
  await browser.close();
  await fleet.stop();
}
