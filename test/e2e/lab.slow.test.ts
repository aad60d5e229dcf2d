import { readdirSync } from "node:fs";
import { expect, onTestFinished } from "vitest";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { needing, settingsOf, VENV } from "../support/kernels.ts";
import { notebook, on, ran, tagged } from "../support/notebooks.ts";
import { eventually, project } from "../support/project.ts";

const LAB = `${VENV}/bin/jupyter-lab`;
const CELLS = [
  'alphabet = "abc"\nprint("hello")',
  'print("hi", input("name? "))',
  "import ipywidgets\nslider = ipywidgets.IntSlider()\nslider",
  'print("the slider is at", slider.value)',
  "import time\nwhile True: time.sleep(60)",
  "",
];

/** A real JupyterLab on loopback, which asks nothing of any other host. */
async function jupyterLab(p) {
  const home = project({
    "settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings":
      '{"fetchNews": "false", "checkForUpdates": false}',
    "settings/@jupyterlab/completer-extension/manager.jupyterlab-settings": '{"providerTimeout": 120000}',
    "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": '{"windowingMode": "none"}',
  });
  const env = {
    JUPYTER_TOKEN: "lab",
    JUPYTER_PATH: p.at("../prefix/share/jupyter"),
    JUPYTER_RUNTIME_DIR: home.at("run"),
    JUPYTERLAB_SETTINGS_DIR: home.at("settings"),
  };
  const args = ["--ip=127.0.0.1", "--port=0", "--allow-root", "--no-browser", "--LabApp.extension_manager=readonly"];
  const { child, done } = home.start(LAB, [...args, `--ServerApp.root_dir=${p.dir}`], { env });
  const info = () => home.json(`run/${readdirSync(home.at("run")).find((name) => /^jpserver-\d+\.json$/.test(name))}`);
  await eventually(info).toHaveProperty("port");
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const open = async (name) => {
    const page = await browser.newPage({ viewport: { width: 900, height: 760 } });
    page.setDefaultTimeout(120_000);
    await page.goto(`http://127.0.0.1:${info().port}/doc/workspaces/${name}/tree/${name}.ipynb?token=lab`);
    await page.getByText(/ \| Idle/).waitFor();
    return page;
  };
  // After a SIGTERM, a request that is under way leaves a thread which keeps the server from ever exiting.
  const stop = async (kernelCount) => {
    await browser.close();
    const kernels = `http://127.0.0.1:${info().port}/api/kernels`;
    const headers = { authorization: "token lab" };
    const running = await (await fetch(kernels, { headers })).json();
    expect(running).toHaveLength(kernelCount);
    for (const { id } of running) await fetch(`${kernels}/${id}`, { method: "DELETE", headers });
    child.kill("SIGKILL");
    await done;
    await home.expectNothingLeft();
  };
  return { open, stop };
}

const cellOf = (page, at) => page.locator(".jp-CodeCell").nth(at);
const outputsOf = (page) => page.locator(".jp-OutputArea-output").allInnerTexts();

/** What a person does. It gives the outputs that are then on the page. */
async function click(page) {
  const start = async (at) => {
    await cellOf(page, at).locator(".cm-content").click();
    await page.keyboard.press("Control+Enter");
  };
  const ended = (at) =>
    cellOf(page, at)
      .locator(".jp-InputPrompt", { hasText: `[${at + 1}]` })
      .waitFor();
  await start(0);
  await ended(0);
  await start(1);
  await page.locator(".jp-Stdin-input").fill("Ada");
  await page.keyboard.press("Enter");
  await ended(1);
  await start(2);
  const [handle, track] = [
    await page.locator(".noUi-handle").boundingBox(),
    await page.locator(".noUi-base").boundingBox(),
  ];
  await page.mouse.move(handle.x + handle.width / 2, handle.y + handle.height / 2);
  await page.mouse.down();
  await page.mouse.move(track.x + track.width + 20, handle.y);
  await page.mouse.up();
  await page.locator(".widget-readout", { hasText: "100" }).waitFor();
  await start(3);
  await ended(3);
  await cellOf(page, 5).locator(".cm-content").click();
  await page.keyboard.type("alphab");
  await page.keyboard.press("Tab");
  await cellOf(page, 5).getByText("alphabet").or(page.locator(".jp-Completer-item:visible")).first().waitFor();
  await page.keyboard.press("Escape");
  await start(4);
  await page.locator('.jp-Notebook-ExecutionIndicator[data-status="busy"]').waitFor();
  // The time that a person watches the loop; it becomes the step's interrupt_after.
  await page.waitForTimeout(2000);
  await page.locator('[data-command="notebook:interrupt-kernel"]').click();
  await ended(4);
  await cellOf(page, 4).getByText("KeyboardInterrupt").first().waitFor();
  return outputsOf(page);
}

needing(CHROMIUM, LAB)(
  "clicks in JupyterLab write a case, whose replay shows the same, also after a reload",
  async () => {
    const p = project({
      "golden.toml": `kernel = "${VENV}/share/jupyter/kernels/python3"`,
      "live.ipynb": notebook(CELLS, on("recorder", "python")),
      "mock.ipynb": notebook(CELLS, on("replay", "python")),
    });
    const install = (name, ...args) => p.exits(0, "serve", ...args, "--install", name, "--prefix", "../prefix");
    await install("recorder", "--record", "clicks.input");
    const lab = await jupyterLab(p);
    const live = await click(await lab.open("live"));
    expect(live.join()).toMatch(/hello.*hi Ada.*100.*the slider is at 100.*KeyboardInterrupt/s);

    expect(
      p
        .read("clicks.input")
        .match(/^# %%.*/gm)
        .join("\n"),
    ).toMatch(
      /^# %%\n# %% stdin=\["Ada"\]\n# %%\n(# %% \[comm_msg\] comm_id="<comm-3>"\n)+# %%\n# %% \[complete\]\n# %% interrupt_after=[\d.]+$/,
    );
    await p.exits(0, "run", "--update");
    await p.exits(0, "run");

    await install("replay", "--replay", "clicks.expected");
    const page = await lab.open("mock");
    const plain = (outputs) => outputs.map((text) => text.trim());
    expect(plain(await click(page))).toEqual(plain(live));
    await page.keyboard.press("Control+s");
    await eventually(() => p.read("mock.ipynb")).toContain("KeyboardInterrupt");
    await page.reload();
    await eventually(async () => plain(await outputsOf(page))).toEqual(plain(live));
    // For docs/lab.png.
    if (process.env.LAB_PICTURE) await page.screenshot({ path: process.env.LAB_PICTURE });
    await lab.stop(2);
  },
);

needing(CHROMIUM, LAB)("JupyterLab shows the outputs that --update has written", async () => {
  const cells = [
    ran("print('new')", "old\n"),
    "import matplotlib.pyplot as plt\nplt.plot([0, 1]);",
    tagged("raises-exception", "1 / 0"),
  ];
  const p = project({ "golden.toml": settingsOf("python3"), "n.ipynb": notebook(cells, on("python3", "python")) });
  await p.exits(0, "run", "--against", "stored", "--update");
  const lab = await jupyterLab(p);
  const page = await lab.open("n");
  await eventually(async () => (await outputsOf(page)).join()).toMatch(/^new.*ZeroDivisionError/s);
  const picture = cellOf(page, 1).locator(".jp-RenderedImage img");
  await eventually(() => picture.evaluate(({ naturalWidth }) => naturalWidth)).toBeGreaterThan(100);
  expect(await page.locator(".jp-Dialog").count()).toBe(0);
  await lab.stop(1);
});
