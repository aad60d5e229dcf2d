const LIGHT = `color-scheme: light; --page: #fbfaf7; --card: #fff; --ink: #22201c; --faint: #69645a; --rule: #e2ded4;
  --red: #b3261e; --green: #1c6b35; --amber: #8a5a00; --old: #fdeeec; --new: #eaf7ec; --old-word: #f8bdb6; --new-word: #a9e2b4;`;

const DARK = `color-scheme: dark; --page: #171613; --card: #201f1b; --ink: #ebe7dd; --faint: #a39d90; --rule: #3a3730;
  --red: #ff8f85; --green: #7dd493; --amber: #eebc55; --old: #38211f; --new: #1b3021; --old-word: #7c322b; --new-word: #27613a;`;

export const STYLE = `
:root { ${LIGHT} }
:root[data-theme="dark"] { ${DARK} }
@media (prefers-color-scheme: dark) { :root:not([data-theme="light"]) { ${DARK} } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 76rem; margin: 0 auto; padding: 1rem 1.5rem; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: .4rem 0 .8rem; font-size: 1.5rem; }
h2 { margin: 1.6rem 0 .6rem; font-size: 1.1rem; }
h3, h4 { margin: .8rem 0 .3rem; font-size: .9rem; }
small, footer, h4, figcaption, .faint { color: var(--faint); font-weight: normal; font-size: .85rem; }
footer { margin: 2rem 0; }
a { color: inherit; }
code, pre, .diff { font: 13px/1.45 ui-monospace, "DejaVu Sans Mono", monospace; }
pre { margin: .25rem 0; padding: .35rem .6rem; background: var(--page); border-radius: 4px; white-space: pre-wrap; overflow-wrap: anywhere; }
.controls { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center; }
#search { flex: 1; min-width: 12rem; }
#search, button { padding: .35rem .7rem; border: 1px solid var(--rule); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
:focus-visible { outline: 2px solid var(--amber); outline-offset: 1px; }
.card { margin: .45rem 0; border: 1px solid var(--rule); border-radius: 8px; background: var(--card); }
.card > summary { padding: .5rem .8rem; overflow-wrap: anywhere; }
.card > div { padding: 0 .8rem .7rem; }
summary { cursor: pointer; }
summary > b { margin-right: .6rem; }
.tag { font-weight: 600; white-space: nowrap; }
summary > .tag { display: inline-block; min-width: 4rem; }
.passed, .pass { color: var(--green); }
.failed, .error, .fail, .must { color: var(--red); }
.new, .count, .unsupported, .should { color: var(--amber); }
.skipped, .not-tested { color: var(--faint); }
table { width: 100%; border-collapse: collapse; }
th { text-align: left; font-weight: normal; color: var(--faint); }
.diff { table-layout: fixed; margin: .4rem 0; }
.diff td, .diff th { padding: .05rem .6rem; vertical-align: top; white-space: pre-wrap; overflow-wrap: anywhere; }
.diff .removed { background: var(--old); }
.diff .added { background: var(--new); }
.diff .fold { color: var(--faint); }
del, ins { text-decoration: none; border-radius: 2px; }
del { background: var(--old-word); }
ins { background: var(--new-word); }
.matrix { margin-top: 1rem; }
.matrix td, .matrix th { padding: .25rem .6rem; border-bottom: 1px solid var(--rule); }
.images { display: flex; flex-wrap: wrap; gap: 1rem; }
figure { margin: .4rem 0; }
img { max-width: 22rem; min-width: 2rem; background: #fff; border: 1px solid var(--rule); }
`;
