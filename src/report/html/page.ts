import { createHash } from "node:crypto";
import { type Content, h, Markup } from "./markup.js";
import { STYLE } from "./style.js";

const SCRIPT = `
const root = document.documentElement;
const search = document.querySelector("#search");
const items = [...document.querySelectorAll("[data-status]")];
function filter() {
  const off = [...document.querySelectorAll(".filter input:not(:checked)")].map((box) => box.value);
  const words = search.value.toLowerCase();
  for (const item of items) {
    item.hidden = off.includes(item.dataset.status) || (words !== "" && !item.textContent.toLowerCase().includes(words));
  }
  document.querySelector("#nothing").hidden = items.length === 0 || items.some((item) => !item.hidden);
}
document.addEventListener("input", filter);
document.querySelector("#theme").addEventListener("click", () => {
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
});
function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target) return;
  Object.assign(target, { open: true, hidden: false });
  target.querySelector("summary").focus();
}
addEventListener("hashchange", reveal);
reveal();
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === search) return event.key === "Enter" && search.blur();
  if (event.key === "/") {
    event.preventDefault();
    search.focus();
  }
  if (event.key !== "j" && event.key !== "k") return;
  const stops = [...document.querySelectorAll("summary")].filter((stop) => stop.checkVisibility());
  stops[stops.indexOf(document.activeElement) + (event.key === "j" ? 1 : -1)]?.focus();
});
`;

// Kernel output goes into the page only as text or an <img>. If escaping ever fails, this policy still blocks every
// request, and every script but the page's own.
const POLICY = [
  "default-src 'none'",
  "img-src data:",
  "style-src 'unsafe-inline'",
  `script-src 'sha256-${createHash("sha256").update(SCRIPT).digest("base64")}'`,
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** One file that needs nothing else. Each of `filters` shows or hides the elements with that `data-status`. */
export function page(
  title: string,
  subtitle: string,
  filters: [status: string, count: number][],
  body: Content,
): string {
  const boxes = filters.map(
    ([status, count]) =>
      h`<label class="filter"><input type="checkbox" value="${status}" checked> <span class="tag ${status.replace(" ", "-")}">${count} ${status}</span></label>`,
  );
  return h`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<header>
<h1>${title} <small>${subtitle}</small></h1>
<div class="controls">${boxes}
<input id="search" type="search" placeholder="Search  ( / )" aria-label="Search">
<button id="theme" type="button">Light / dark</button></div>
</header>
<main>${body}<p id="nothing" hidden>Nothing matches.</p></main>
<footer>Keys: / searches, j and k move, Enter opens and closes.</footer>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
}
