// A widget's output holds only an id. Its state stands in the notebook's metadata, beside the widgets that it is made of.
import { canonical, get, getString, isObject, type Json, type JsonObject } from "../../jupyter/protocol/json.js";

const STATE_TYPE = "application/vnd.jupyter.widget-state+json";

/** The value of `widgets` in a notebook's metadata, for these models. */
export const widgetMetadata = (models: JsonObject): JsonObject => ({
  [STATE_TYPE]: { state: models, version_major: 2, version_minor: 0 },
});

/** The models in a notebook's metadata, by their ids. */
export function modelsIn(metadata: JsonObject): JsonObject | undefined {
  const models = get(metadata, "widgets", STATE_TYPE, "state");
  return isObject(models) ? models : undefined;
}

/** The ids of the widgets that these outputs show. */
export const widgetsShownBy = (outputs: Json[]): string[] =>
  outputs.flatMap((output) => getString(output, "data", "application/vnd.jupyter.widget-view+json", "model_id") ?? []);

/**
 * The ids of the models that these outputs need. A reference counts in both directions, since nothing refers to the
 * model that links two sliders.
 */
export function modelsNeededBy(outputs: Json[], models: JsonObject): Set<string> {
  const neighbours = new Map(Object.keys(models).map((id): [string, string[]] => [id, []]));
  for (const [id, model] of Object.entries(models)) {
    for (const [, other = ""] of canonical(model).matchAll(/"(?:IPY_MODEL_|model_id":")([\w-]+)"/g)) {
      neighbours.get(id)?.push(other);
      neighbours.get(other)?.push(id);
    }
  }
  const needed = new Set(widgetsShownBy(outputs));
  for (const id of needed) for (const other of neighbours.get(id) ?? []) needed.add(other);
  return new Set([...needed].filter((id) => neighbours.has(id)));
}
