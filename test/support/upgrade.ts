import { faulty } from "./kernels.ts";
import { project } from "./project.ts";

export const says = (text) => ["stream", { name: "stdout", text }];

/**
 * A project whose cases each publish what a file of theirs holds. `before` is approved; then the files get `after`,
 * as if the kernel had been upgraded.
 */
export async function upgraded(before, after) {
  const p = project({ "golden.toml": faulty() });
  const publish = (all) => {
    for (const [index, [name, messages]] of Object.entries(all).entries()) {
      p.write({
        [`${name}.input`]: `# %% speaks\npublish ${index}.json\n`,
        [`${index}.json`]: JSON.stringify(messages),
      });
    }
  };
  publish(before);
  await p.exits(0, "run", "--update");
  publish({ ...before, ...after });
  return p;
}
