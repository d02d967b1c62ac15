import { expect, test } from "vitest";
import { temporaryDirectory, until } from "../support/fleet.mjs";
import { containerEngine } from "../support/sandbox.mjs";
import { clientOf, ownFleet } from "../support/vitest.mjs";

const image = (...options) => ({ command: "docker", args: ["run", "-i", "--rm", ...options, "example/server:1"] });

test("a container is stopped with its connection, and after a crash", async () => {
  const engine = containerEngine();
  const own = await ownFleet({ env: { PATH: engine.PATH } });
  const { name } = await own.addServer(image());
  const { text } = await clientOf(await own.addRoute([name], { prefix: false }));
  await text("echo", { text: "hi" });
  await own.api("POST", `/servers/${name}/restart`);
  await own.waitForStatus(name, "ready");
  await expect.poll(engine.running).toEqual([]);

  await text("echo", { text: "hi" });
  await own.stop("SIGKILL");
  const [left] = engine.running();
  expect(left).toBeDefined();
  await own.start();
  await until(() => own.output.includes("Stopped containers"));
  expect(engine.running()).not.toContain(left);
});

test("a sandbox becomes the engine's options, and the command cannot undo it", async () => {
  const [engine, read] = [containerEngine(), temporaryDirectory()];
  const own = await ownFleet({ env: { PATH: engine.PATH } });
  await own.addServer({ ...image("-e", "TOKEN"), sandbox: { read: [read] } });
  expect(engine.stopped()[0].words.join(" ")).toContain(
    `--network none --mount type=bind,source=${read},target=${read},readonly -i --rm -e TOKEN example/server:1`,
  );
  for (const [options, cause] of [
    [["--privileged"], "cannot have the option --privileged"],
    [["--network=host"], "cannot have the option --network"],
    [["-v", `${read}:/data`], "which its sandbox does not allow"],
    [["--mount", "type=bind,src=/etc,dst=/data,ro"], "mounts /etc"],
  ])
    expect((await own.addServer({ ...image(...options), sandbox: { read: [read] } }, "failed")).error).toContain(cause);
});
