import { chromium } from "playwright-core";
import { findProgram } from "../../src/base/programs.ts";
import { needing } from "./kernels.ts";

export const CHROMIUM = findProgram("chromium", process.env.PATH) ?? "chromium";
const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

export const inBrowser = needing(CHROMIUM);

export const launchBrowser = () => chromium.launch({ executablePath: CHROMIUM, args });

/** Opens a file in Chromium, and lists every request, dialog and error that comes of it. */
export async function withPage(file, use) {
  const browser = await launchBrowser();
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
