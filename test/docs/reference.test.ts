// Two pages of the manual are made from the program. These tests fail if a page is stale, and `npm run docs` writes it anew.
import { expect, test } from "vitest";
import { ROOT } from "../support/kernels.ts";
import { project } from "../support/project.ts";
import { settingsPage } from "./settings-page.ts";

const commandsPage = (overview, sections) => `<!-- "npm run docs" writes this page from the program's help. -->

# Commands

\`\`\`text
${overview}\`\`\`

## Exit codes

| code | meaning |
| --- | --- |
| 0 | Every case passed, or the command did its job. |
| 1 | A case has a change or a fault, or has no \`.expected\` yet. For the other commands: a check failed, an output was refused, a new bug was found, or a search found nothing. |
| 2 | The command line, a setting or a file is wrong, or no case was found. |
| 125 | A kernel could not be started, and nothing else failed. |
| 130 | golden was interrupted. |

${sections.map(([name, help]) => `## \`golden ${name}\`\n\n\`\`\`text\n${help}\`\`\``).join("\n\n")}
`;

test("the page of commands is the program's help, and each command has examples", async () => {
  const p = project();
  const helpOf = async (...words) => (await p.exits(0, ...words, "--help")).stdout;
  const overview = await helpOf();
  const sections = [];
  for (const name of overview.match(/(?<=^ {2})(?!help)[a-z]+/gm)) sections.push([name, await helpOf(name)]);
  for (const [name, help] of sections) expect(help).toMatch(new RegExp(`Examples:\\n +golden ${name}`));
  await expect(commandsPage(overview, sections)).toMatchFileSnapshot(`${ROOT}/docs/reference/commands.md`);
});

test("the page of settings has the program's names, defaults and choices", async () => {
  await expect(settingsPage()).toMatchFileSnapshot(`${ROOT}/docs/reference/settings.md`);
});
