import { exec } from "node:child_process";
import { promisify } from "node:util";
import { serveFixture } from "../fixtures/server/http.mjs";
import { button, copied, expect, test } from "../support/playwright.mjs";
import { everything, stdioFixture } from "../support/servers.mjs";

const result = (page) => page.getByRole("region", { name: "Result" });
const field = (page, name) => page.getByLabel(name, { exact: true });
const choose = (page, name) => page.getByRole("button", { name: new RegExp(`^${name}( |$)`) }).click();
const mode = (page, name) => page.getByRole("radio", { name, exact: true }).click();

/** Opens a tool with this schema. `sent()` runs it, and gives the arguments that reached the server. */
async function openForm(page, fleet, inputSchema) {
  const remote = await serveFixture();
  const received = [];
  remote.server.tools.set("form", {
    name: "form",
    inputSchema,
    run: ({ args }) => received.push(args) && { content: [] },
  });
  await fleet.addServer({ name: "probe", url: remote.url });
  await page.goto("/playground?server=probe&name=form");
  const sent = async (label = "Run") => {
    await button(page, label).click();
    await expect.poll(() => received.length).toBe(1);
    return received.pop();
  };
  return { sent, received, [Symbol.asyncDispose]: remote.close };
}

test("numbers, 0, false and null are sent as they are, and a cleared field is left out", async ({ page, fleet }) => {
  const properties = {
    ratio: { type: "number" },
    count: { type: "integer", minimum: 0 },
    flag: { type: "boolean", default: true },
    note: { type: "string" },
    maybe: { anyOf: [{ type: "string" }, { type: "null" }], default: null },
    colour: { $ref: "#/$defs/Colour" },
  };
  await using form = await openForm(page, fleet, {
    type: "object",
    properties,
    required: ["ratio"],
    $defs: { Colour: { enum: ["red", "green"] } },
  });
  await button(page, "Run").click();
  await expect(field(page, "ratio")).toHaveAccessibleDescription("This is required.");
  await field(page, "ratio").pressSequentially("-0.5");
  await field(page, "count").fill("0");
  await field(page, "flag").selectOption("false");
  await field(page, "note").fill("typed");
  await field(page, "note").fill("");
  await button(page, "Send null as maybe").click();
  await field(page, "colour").selectOption("green");
  expect(await form.sent()).toEqual({ ratio: -0.5, count: 0, flag: false, maybe: null, colour: "green" });

  await field(page, "count").fill("1x");
  await button(page, "Run").click();
  await expect(field(page, "count")).toHaveJSProperty("validationMessage", "Type a number, such as -0.5.");
  await field(page, "count").fill("-1");
  await button(page, "Run").click();
  expect(await form.sent("Run anyway")).toMatchObject({ count: -1 });
});

test("root unions, lists of objects and free objects get forms, and JSON and form keep each other's edits", async ({
  page,
  fleet,
}) => {
  const variant = (kind, properties) => ({ properties: { kind: { const: kind }, ...properties }, required: ["kind"] });
  const points = { type: "array", items: { type: "object", properties: { x: { type: "number" } } } };
  const oneOf = [variant("circle", { radius: { type: "number" } }), variant("path", { points })];
  await using form = await openForm(page, fleet, { type: "object", properties: { style: { type: "object" } }, oneOf });
  await field(page, "style").fill('{"dash": [1]}');
  await field(page, "Form of the arguments").selectOption("path");
  for (const x of ["1", "2", "3"]) {
    await button(page, "Add to points").click();
    await field(page, "x").last().fill(x);
  }
  await button(page, "Remove points 2").click();
  expect(await form.sent()).toEqual({ kind: "path", points: [{ x: 1 }, { x: 3 }], style: { dash: [1] } });

  await mode(page, "JSON");
  const editor = field(page, "Arguments as JSON");
  await expect(editor).toContainText('"dash"');
  await editor.fill('{"kind": "circle", "radius": 2,');
  await mode(page, "Form");
  await expect(page.getByText("This is not valid yet")).toBeVisible();
  await editor.fill('{"kind": "circle", "radius": 2, "extra": [true]}');
  await mode(page, "Form");
  await field(page, "radius").fill("4");
  expect(await form.sent()).toEqual({ kind: "circle", radius: 4, extra: [true] });
});

test("text that is still being typed is neither lost, moved nor sent, and empty text can be sent", async ({
  page,
  fleet,
}) => {
  const properties = {
    rows: { type: "array", items: { type: "object", properties: { n: { type: "number" } } } },
    tags: { type: "array", items: { type: "string" } },
    newText: { type: "string" },
  };
  await using form = await openForm(page, fleet, { type: "object", properties, required: ["newText"] });
  await mode(page, "JSON");
  await field(page, "Arguments as JSON").fill('{"rows": [{}, {"n": 5}], "extra": [1]}');
  await mode(page, "Form");
  await field(page, "extra").fill("[1");
  await mode(page, "JSON");
  await expect(field(page, "extra")).toHaveValue("[1");
  await field(page, "extra").fill("[2]");

  await field(page, "n").first().fill("x");
  await button(page, "Remove rows 1").click();
  await button(page, "Add to tags").click();
  await button(page, "Send empty text as newText").click();
  expect(await form.sent()).toEqual({ rows: [{ n: 5 }], extra: [2], tags: [""], newText: "" });
});

test("progress, cancelling, logs, questions and failures show inline", async ({ page, fleet }) => {
  await fleet.addServer({ name: "probe", ...stdioFixture({ era: "modern" }) });
  const run = async (name) => (await choose(page, name), button(page, "Run").click());
  await page.goto("/playground");
  await run("hang");
  await expect(page.getByRole("progressbar")).toBeVisible();
  await button(page, "Cancel").click();
  await expect(result(page)).toContainText("The call was cancelled.");
  await expect.poll(async () => (await fleet.get("/calls")).items[0]?.status).toBe("cancelled");
  await run("history");
  await expect(result(page)).toContainText(/"cancelled": \[\s*"hang"/);

  await run("log");
  await expect(result(page)).toContainText("debug message");
  await run("ask_name");
  await field(result(page), "name").fill("Ada");
  await button(page, "Accept").click();
  await expect(result(page)).toContainText("accept Ada");
  await run("ask_url");
  await expect(page.getByRole("link", { name: "https://example.com/sign-in" })).toBeVisible();
  await button(page, "Decline").click();
  await expect(result(page)).toContainText("decline");
  await run("ask_model");
  await field(page, "Reply").fill("Typed reply");
  await button(page, "Send reply").click();
  await expect(result(page).getByRole("group", { name: "text" })).toHaveText("Typed reply");
  await mode(page, "Messages");
  await expect(result(page)).toContainText("sampling/createMessage");

  await run("crash");
  await expect(result(page).getByRole("alert")).toContainText("exited with code 3");
});

test("images, audio, prompts and templates render, and a call can be saved, repeated and copied as curl", async ({
  page,
  fleet,
}) => {
  const route = await fleet.addPassThrough(stdioFixture(), { slug: "team", tools: {} });
  await page.goto("/playground?route=team&name=rich");
  await button(page, "Run").click();
  await expect(page.getByRole("radio", { name: "App" })).toBeChecked();
  await mode(page, "Result");
  await expect(result(page).getByRole("img", { name: "Image from the server" })).toHaveJSProperty("naturalWidth", 1);
  await expect(result(page).locator("audio")).toHaveAttribute("src", /^data:audio\/wav/);
  await expect(result(page)).toContainText(/probe:\/\/note.*embedded.*"answer": 42/s);

  for (const [name, label, value, answer] of [
    ["greet", "name", "Ada", "Hello, Ada"],
    [".*test://template/\\{id\\}/data", "id", "7", '"id": "7"'],
    ["echo", "message", "it's $HOME", "it's $HOME"],
  ]) {
    await choose(page, name);
    await field(page, label).fill(value);
    await page.keyboard.press("Control+Enter");
    await expect(result(page)).toContainText(answer);
  }
  const curl = async (env) => {
    const { stdout } = await promisify(exec)(await copied(page, "Copy command"), {
      env: { PATH: process.env.PATH, ...env },
    });
    return JSON.parse(stdout).result.content[0].text;
  };
  await button(page, "Copy as curl").click();
  expect(await curl({ FLEET_KEY: route.key })).toBe("it's $HOME");
  await button(page, "Fill in a new key").click();
  await expect(page.getByRole("group", { name: "command" })).not.toContainText("FLEET_KEY");
  expect(await curl({})).toBe("it's $HOME");
  await page.keyboard.press("Escape");

  await button(page, "Save").click();
  await page.goto("/playground");
  await mode(page, "History");
  await choose(page, "greet");
  await expect(field(page, "name")).toHaveValue("Ada");
  await mode(page, "Saved");
  await choose(page, "echo");
  await expect(field(page, "message")).toHaveValue("it's $HOME");
});

test("a tool that runs only as a task is followed to its result", async ({ page, fleet }) => {
  await fleet.addServer({ name: "everything", ...everything() });
  await page.goto("/playground?name=simulate-research-query");
  await field(page, "topic").fill("gateways");
  await button(page, "Run").click();
  await expect(result(page)).toContainText("Research Report: gateways");
});

test("a prompt's arguments are completed, a resource goes by its title, and the panes can be resized", async ({
  page,
  fleet,
}) => {
  await fleet.addServer({ name: "everything", ...everything() });
  await page.goto("/playground?kind=prompts&name=completable-prompt");
  await field(page, "department").fill("E");
  await button(page.getByRole("group", { name: "Suggestions for department" }), "Engineering").click();
  await expect(field(page, "department")).toHaveValue("Engineering");

  await choose(page, "architecture.md");
  await button(page, "Run").click();
  await expect(
    result(page)
      .getByRole("heading", { name: /Architecture/ })
      .first(),
  ).toBeVisible();

  const width = async () => Math.round((await result(page).boundingBox()).width);
  const before = await width();
  await page.getByRole("separator", { name: "Resize the request" }).press("ArrowLeft");
  await expect.poll(width).toBeGreaterThan(before);
  const resized = await width();
  await page.reload();
  await expect.poll(width).toBe(resized);
});

test("JSON that is not valid yet outlasts a reload, and still stops the call", async ({ page, fleet }) => {
  const inputSchema = { type: "object", properties: { filter: { type: "object" } } };
  await fleet.addServer(stdioFixture({ extraTools: [{ name: "query", inputSchema }] }));
  await page.goto("/playground?name=query");
  await field(page, "filter").fill('{"half": ');
  await page.reload();
  await expect(field(page, "filter")).toHaveValue('{"half": ');
  await button(page, "Run").click();
  await expect(field(page, "filter")).toBeFocused();
  await button(page, "Clear").click();
  await expect(field(page, "filter")).toHaveValue("");
  expect((await fleet.get("/calls")).items).toEqual([]);
});

test("Accept brings an invalid answer into view", async ({ page, fleet }) => {
  await fleet.addServer({ name: "everything", ...everything() });
  await page.goto("/playground?name=trigger-elicitation-request");
  await button(page, "Run").click();
  await button(page, "Accept").scrollIntoViewIfNeeded();
  await expect(field(page, "name")).not.toBeInViewport();
  await button(page, "Accept").click();
  await expect(field(page, "name")).toBeFocused();
  await expect(field(page, "name")).toBeInViewport();
});
