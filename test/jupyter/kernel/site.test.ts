import { symlinkSync } from "node:fs";
import { request } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { HOST, pathInContents, serveSite } from "../../../src/jupyter/kernel/browser/site.ts";
import { project } from "../../support/project.ts";

test("a site is served on loopback, under one name, and nothing outside its folder is", async () => {
  const p = project({ "site/a b.txt": "inside", "site/jupyter-lite.json": "{}", "secret.txt": "", "site-2/b.txt": "" });
  symlinkSync(p.at("secret.txt"), p.at("site/out"));
  symlinkSync(p.at("site/a b.txt"), p.at("site/in"));
  const { server, port } = await serveSite(p.at("site"));
  onTestFinished(() => void server.close());
  expect(server.address().address).toBe("127.0.0.1");
  const statusOf = (path, options) =>
    new Promise((resolve) => {
      const target = { host: "127.0.0.1", port, path, headers: { host: HOST }, agent: false, ...options };
      request(target, (response) => resolve(response.resume().statusCode)).end();
    });

  for (const path of ["/a%20b.txt", "/in", "/jupyter-lite.json"]) expect(await statusOf(path), path).toBe(200);
  for (const path of ["/out", "/../secret.txt", "/..%2fsecret.txt", "/%2e%2e%2fsite-2/b.txt", "/%", "/%00"])
    expect(await statusOf(path), path).toBe(404);
  expect(await statusOf("/in", { headers: { host: `127.0.0.1:${port}` } })).toBe(403);
  expect(await statusOf("/in", { method: "PUT" })).toBe(403);
  expect(p.read("site/jupyter-lite.json")).toBe("{}");
});

test("a notebook is found among the contents by the longest end of its path", () => {
  const p = project({ "site/files/a.ipynb": "", "site/files/week 1/a.ipynb": "" });
  const found = ["content/week 1/a.ipynb", "content/a.ipynb", "content/week 1/b.ipynb"].map((file) =>
    pathInContents(p.at("site"), p.at(file)),
  );
  expect(found).toEqual(["week 1/a.ipynb", "a.ipynb", undefined]);
});
