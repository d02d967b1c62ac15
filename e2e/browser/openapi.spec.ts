import { writeFileSync } from "node:fs";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { stringify as toYaml } from "yaml";
import { describeApi, serveApi } from "../fixtures/http-api.mjs";
import { temporaryDirectory } from "../support/fleet.mjs";
import { button, expect, row, test } from "../support/playwright.mjs";

let api;
test.beforeEach(async () => void (api = await serveApi()));
test.afterEach(() => api.close());

const PATHS = {
  "/pets": {
    get: { operationId: "listPets", summary: "List the <b>pets</b>", tags: ["pets"] },
    post: { operationId: "addPet", summary: "Add a pet", tags: ["pets"] },
  },
  "/orders/{id}": { delete: { operationId: "cancelOrder", summary: "Cancel an order", tags: ["orders"] } },
};
const box = (page, name) => page.getByRole("checkbox", { name });

async function paste(page, text) {
  await page.goto("/servers?add=1");
  await page.getByLabel("Paste a URL").fill(text);
  await button(page, "Continue").click();
}

async function expectUsable(page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  expect(violations.filter(({ impact }) => impact === "serious" || impact === "critical")).toEqual([]);
  const size = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 740 });
  await page.waitForFunction(() =>
    [document.documentElement, ...document.querySelectorAll("[role=dialog]")].every(
      (one) => one.scrollWidth <= one.clientWidth,
    ),
  );
  await page.setViewportSize(size);
}

test("a pasted description becomes a server with the chosen operations, and an edit keeps its secret", async ({
  page,
  fleet,
  connect,
}) => {
  const broken = { post: { operationId: "broken", requestBody: { $ref: "#/gone" } } };
  await paste(page, toYaml(describeApi({ ...PATHS, "/broken": broken })));
  await expect(page.getByLabel("Name", { exact: true })).toHaveValue("pet-shop");
  await expect(box(page, /broken.*#\/gone points at nothing/)).toBeDisabled();
  await expect(page.getByLabel("Base URL")).toHaveAccessibleDescription(/does not say where the API is/);
  await expect(box(page, "List the <b>pets</b>")).toBeChecked();
  await expectUsable(page);

  await page.getByLabel("Base URL").fill(api.url);
  await button(page, "Add header").click();
  await page.getByLabel("Name of header 1").fill("X-Key");
  await page.getByLabel("Value of header 1").fill("the-secret");
  await box(page, "cancelOrder").uncheck();
  await button(page, "Test").click();
  await expect(page.getByRole("dialog")).toContainText("offers 2 tools. listPets, addPet");
  await button(page, "Add server").last().click();
  await expect(row(page, "pet-shop")).toContainText(`Pasted description → ${api.url}`);

  await row(page, "pet-shop").getByRole("link").click();
  await expect(page.getByText("Pet Shop 1.2")).toBeVisible();
  await page.getByRole("tab", { name: "Settings" }).click();
  await button(page, "Choose operations").click();
  await expect(box(page, "cancelOrder")).not.toBeChecked();
  await box(page, "addPet").uncheck();
  await button(page, "Save").click();
  await expect(page.getByText("1 chosen")).toBeVisible();
  await fleet.waitForStatus("pet-shop", "ready");
  const peer = await connect(await fleet.addRoute(["pet-shop"], { prefix: false }));
  await expect.poll(peer.toolNames).toEqual(["listPets"]);
  await peer.call("listPets");
  expect(api.requests.at(-1).headers["x-key"]).toBe("the-secret");
});

test("among 1,000 operations, select-all covers all that match the filter, drawn or not", async ({ page, fleet }) => {
  const paths = Array.from({ length: 500 }, (_none, at) => {
    const tags = [at % 2 ? "odd" : "even"];
    return [`/things-${at}`, { get: { tags }, delete: { tags } }];
  });
  api.pages["/openapi.json"] = describeApi(Object.fromEntries(paths));
  await paste(page, `${api.url}/openapi.json`);
  await box(page, "Select all 1,000").uncheck();
  await page.getByLabel("Method").selectOption("GET");
  await page.getByLabel("Tag", { exact: true }).selectOption("even");
  await box(page, "Select all 250 that match").check();
  await expect(box(page, "/things-398")).toHaveCount(0);
  await button(page, "Show more (150 left)").click();
  await expect(box(page, "/things-398")).toBeChecked();

  await page.getByLabel("Tag", { exact: true }).selectOption("");
  await page.getByLabel("Filter operations").fill("things-499");
  await page.getByLabel("Filter operations").press("Enter");
  await box(page, "GET /things-499").check();
  await expect(page.getByText("251 operations chosen")).toBeVisible();
  await button(page, "Add server").last().click();
  await expect(row(page, "pet-shop")).toContainText("251");
  expect((await fleet.get("/servers/pet-shop")).operations).toContain("get_things-498");
});

test("a file's fault is shown at its field, and a URL can be corrected to a description", async ({ page, fleet }) => {
  await page.goto("/servers?add=1");
  const buffer = Buffer.from("openapi: 3.0.0\npaths:\n  a: b\n c: d");
  await page.locator("input[type=file]").setInputFiles({ name: "api.yaml", mimeType: "text/yaml", buffer });
  await expect(page.getByLabel("API description")).toHaveAccessibleDescription(/line 4, column 2: bad indentation/);
  await button(page, "Start over").click();

  api.pages["/described"] = describeApi(PATHS);
  await paste(page, `${api.url}/described`);
  await page.getByRole("radio", { name: "OpenAPI" }).click();
  await expect(page.getByLabel("API description")).toHaveValue(`${api.url}/described`);
  await expect(page.getByLabel("Base URL")).toHaveAttribute("placeholder", `${api.url}/`);
  await button(page, "Add server").last().click();
  await expect(row(page, "local")).toContainText("Ready");
  expect(await fleet.get("/servers/local")).not.toHaveProperty("operations");
});

test("a plugin's page offers only what can be changed, and deletes it once it is not loaded", async ({
  page,
  fleet,
}) => {
  const file = join(temporaryDirectory(), "greeter.mjs");
  writeFileSync(
    file,
    'export default { name: "greeter", tools: [{ name: "greet", description: "Greets.", inputSchema: { type: "object" }, handler: () => "Hello" }] };',
  );
  const restartWith = async (args) => {
    await fleet.stop();
    await Object.assign(fleet, { args }).start();
  };
  await restartWith(["--plugin", file]);
  await page.goto("/servers");
  await expect(row(page, "greeter")).toContainText(file);
  await page.goto("/servers/greeter?tab=settings");
  await expect(page.getByText(file)).toBeVisible();
  await expect(page.getByLabel("Name", { exact: true })).not.toBeEditable();
  await expect(page.getByRole("radio").or(button(page, "Delete server")).or(button(page, "Restart"))).toHaveCount(0);
  await expectUsable(page);
  await page.getByText("Advanced").click();
  await page.getByLabel("Timeout, in seconds", { exact: true }).fill("5");
  await button(page, "Save").click();
  await expect.poll(() => fleet.get("/servers/greeter")).toMatchObject({ type: "plugin", timeoutMs: 5000 });

  await restartWith([]);
  await page.reload();
  await expect(page.getByText("Its plugin is not loaded")).toBeVisible();
  await button(page, "Delete server").click();
  await button(page, "Delete").click();
  await expect(page.getByText("No servers yet")).toBeVisible();
});

test("the form asks for the credentials that a description names, and for each other host that may have them", async ({
  page,
  fleet,
  connect,
}) => {
  const uploads = await serveApi();
  const securitySchemes = {
    key: { type: "apiKey", in: "header", name: "X-Shop-Key", description: "From your shop's settings." },
    app: { type: "apiKey", in: "query", name: "app" },
    login: { type: "http", scheme: "basic" },
    oauth: { type: "oauth2", flows: { clientCredentials: { tokenUrl: "https://id.example.com/token", scopes: {} } } },
  };
  const security = [{ key: [], app: [] }, { login: [] }, { oauth: ["pets"] }];
  const paths = { ...PATHS, "/photos": { post: { operationId: "upload", servers: [{ url: uploads.url }] } } };
  await paste(
    page,
    toYaml(describeApi(paths, { servers: [{ url: api.url }], security, components: { securitySchemes } })),
  );
  const way = page.getByLabel("Way to authenticate");
  await way.selectOption("OAuth client credentials (oauth)");
  await expect(page.getByLabel("Scopes")).toHaveValue("pets");
  await expect(page.getByText("Tokens come from id.example.com.")).toBeVisible();

  await way.selectOption({ index: 0 });
  await expect(page.getByLabel("Client secret")).toHaveCount(0);
  const key = page.getByLabel("Key in the header X-Shop-Key");
  await expect(key).toHaveAccessibleDescription("From your shop's settings.");
  await key.fill("the-secret");
  await page.getByLabel("Key in the query parameter app").fill("a&b");
  await box(page, `Send credentials to ${uploads.url}`).check();
  await button(page, "Read again").click();
  await expectUsable(page);
  await button(page, "Add server").last().click();
  await expect(row(page, "pet-shop")).toContainText("Ready");
  const peer = await connect(await fleet.addRoute(["pet-shop"], { prefix: false }));
  await peer.call("upload");
  expect(uploads.requests).toMatchObject([{ url: "/photos?app=a%26b", headers: { "x-shop-key": "the-secret" } }]);

  await page.goto("/servers/pet-shop?tab=settings");
  await button(page, "Choose operations").click();
  await expect(key).toHaveAttribute("placeholder", "Unchanged");
  await way.selectOption("User name and password (login)");
  await page.getByLabel("User name", { exact: true }).fill("ada");
  await page.getByLabel("Password", { exact: true }).fill("pässword");
  await button(page, "Save").click();
  const sent = () => peer.call("listPets").then(() => api.requests.at(-1).headers.authorization, String);
  await expect.poll(sent).toBe(`Basic ${Buffer.from("ada:pässword").toString("base64")}`);
  await uploads.close();
});
