export type NonEmpty<T> = [T, ...T[]];

export const isNonEmpty = <T>(items: T[]): items is NonEmpty<T> => items.length > 0;

export function mapNonEmpty<T, U>([first, ...others]: NonEmpty<T>, change: (item: T) => U): NonEmpty<U> {
  return [change(first), ...others.map(change)];
}

/** The items of two lists that belong together, side by side. */
export function zip<A, B>(left: readonly A[], right: readonly B[]): [A, B][] {
  if (left.length !== right.length) throw new RangeError(`cannot pair ${left.length} items with ${right.length}`);
  return left.map((item, at) => [item, right[at] as B]);
}

/** Turns an empty list into `undefined`, so that the field is left out of the JSON results. */
export const unlessEmpty = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);
