// Reads what the project of a Quarto document says, in `_quarto.yml` and in the `_metadata.yml` of each folder.
import path from "node:path";
import { isFile, isInside, relativePath } from "../../../base/files.js";
import { get } from "../../../jupyter/protocol/json.js";
import { foldersAbove, matchesPattern, nearestAbove } from "../project.js";
import { readYamlFile, textsOf } from "../yaml.js";

/** The `_quarto.yml` of a document's project, if the document belongs to a project. */
export const quartoConfigOf = (file: string): string | undefined => nearestAbove(file, ["_quarto.yml", "_quarto.yaml"]);

/** The files whose options apply to a document. A later file overrides an earlier file. */
export function optionFilesOf(file: string): string[] {
  const config = quartoConfigOf(file);
  if (!config) return [];
  const folders = foldersAbove(file).filter((folder) => isInside(path.dirname(config), folder));
  const ofFolders = folders.flatMap((folder) =>
    ["_metadata.yaml", "_metadata.yml"].map((name) => path.join(folder, name)),
  );
  const listed = textsOf(get(readYamlFile(config), "metadata-files")).map((name) =>
    path.join(path.dirname(config), name),
  );
  return [config, ...listed, ...ofFolders.reverse()].filter(isFile);
}

/** Quarto takes a file or a folder whose name begins with `_` for a part of other documents, or for its own output. */
export function isQuartoPart(file: string): boolean {
  const root = path.dirname(quartoConfigOf(file) ?? file);
  return /(?:^|\/)_/.test(relativePath(root, file));
}

/** Whether the list `render` of the document's project leaves the document out. */
export function isLeftOutOfRender(file: string): boolean {
  const config = quartoConfigOf(file);
  if (!config) return false;
  const patterns = textsOf(get(readYamlFile(config), "project", "render"));
  const matches = (pattern: string): boolean => matchesPattern(relativePath(path.dirname(config), file), pattern);
  const wanted = patterns.filter((pattern) => !pattern.startsWith("!"));
  const unwanted = patterns.filter((pattern) => pattern.startsWith("!")).map((pattern) => pattern.slice(1));
  return unwanted.some(matches) || (wanted.length > 0 && !wanted.some(matches));
}
