import { createServer } from "node:http";
import { PNG } from "pngjs";
import { expect, onTestFinished } from "vitest";
import { inBrowser, withPage } from "../support/browser.ts";
import { says, upgraded } from "../support/upgrade.ts";

const shows = (data) => ["display_data", { data, metadata: {} }];

function png(red) {
  const image = new PNG({ width: 8, height: 8 });
  image.data.fill(255)[0] = red;
  return shows({ "image/png": PNG.sync.write(image).toString("base64") });
}

inBrowser("the report works by keyboard, in both themes, and a kernel's markup does nothing in it", async () => {
  const requests = [];
  const server = createServer((request, response) => response.end(String(requests.push(request.url))));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}/`;
  const markup = shows({
    "text/html": `</pre></script><script>alert(1)</script><img src="${url}" onerror="alert(2)">`,
    "image/svg+xml": `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(3)"><image href="${url}"/></svg>`,
    "image/png": `" onerror="alert(4)`,
  });
  const p = await upgraded(
    { picture: [png(255)], markup: [], text: [says("one two")], fine: [] },
    { picture: [png(0)], markup: [markup], text: [says("one three")] },
  );
  await p.exits(1, "run", "--reporter", "html=report.html");

  await withPage(p.at("report.html"), async (page, incidents) => {
    const visibleCases = () => page.locator("[id^=case-]:visible > summary code").allTextContents();
    expect(await page.locator(".filter").allInnerTexts()).toEqual([" 1 passed", " 3 failed"]);
    expect(await page.locator("tr:has(del) td").allTextContents()).toEqual(["one two", "one three"]);
    const mask = await page.getByAltText("differing pixels").getAttribute("src");
    expect([...PNG.sync.read(Buffer.from(mask.split(",")[1], "base64")).data.subarray(0, 8)]).toEqual([
      230, 0, 40, 255, 255, 255, 255, 255,
    ]);
    expect(
      await page
        .locator('img[src*="svg"]')
        .first()
        .evaluate((image) => image.naturalWidth),
    ).toBe(9);

    await page.keyboard.type("/fine.input\n");
    expect(await visibleCases()).toEqual(["fine.input"]);
    await page.keyboard.type("j\nj\n");
    expect(await page.locator("h4:visible").allTextContents()).toEqual(["request", "iopub", "reply"]);
    await page.fill("#search", "");
    await page.locator("input[value=passed]").press("Space");
    expect(await visibleCases()).toEqual(["markup.input", "picture.input", "text.input"]);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).not.toBe(light);
    await page.locator("#theme").press("Enter");
    expect(await background()).toBe(light);

    await page.evaluate(() => {
      for (const details of document.querySelectorAll("details")) details.open = true;
    });
    await page.waitForLoadState("networkidle");
    expect(await page.locator("main").innerText()).toContain("<script>alert(1)</script>");
    expect([...incidents, ...requests]).toEqual([]);
  });
});
