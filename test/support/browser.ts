import { chromium } from "playwright-core";
import { findProgram } from "../../src/kernel/spec/search-path.ts";
import { needing } from "./kernels.ts";

const executablePath = findProgram("chromium", process.env.PATH) ?? "chromium";
const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

export const inBrowser = needing(executablePath);

/** Opens a file in Chromium, and lists every request, dialog and error that comes of it. */
export async function withPage(file, use) {
  const browser = await chromium.launch({ executablePath, args });
  try {
    const page = await browser.newPage({ colorScheme: "light" });
    const incidents = [];
    page.on("request", (request) => /^(?:data|file):/.test(request.url()) || incidents.push(request.url()));
    for (const event of ["dialog", "pageerror", "console"])
      page.on(event, (detail) => incidents.push(`${event}: ${detail}`));
    await page.goto(`file://${file}`);
    await use(page, incidents);
  } finally {
    await browser.close();
  }
}
