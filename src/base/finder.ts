/** Up to this many searches, scanning the text each time is quicker than building an index. */
const FEW = 32;
const LONGEST_PIECE = 8;

/**
 * Returns a function that works as `text.includes` does, but builds an index once it has been called often. Scanning a
 * long text for each of thousands of words would take quadratic time.
 */
export function finderIn(text: string): (word: string) => boolean {
  const indexes = new Map<number, Map<string, number[]>>();
  let searches = 0;
  return (word) => {
    if (++searches <= FEW || word === "") return text.includes(word);
    // The index cuts the text at multiples of `width`. Wherever the word occurs, a cut falls on one of its first
    // `width` characters, and a whole piece follows that cut.
    const width = Math.min(LONGEST_PIECE, Math.ceil(word.length / 2));
    const index = indexes.get(width) ?? piecesOf(text, width);
    indexes.set(width, index);
    for (let offset = 0; offset < width; offset++) {
      const rarest = rarestPiece(word, offset, width, index);
      if (rarest.places.some((place) => place >= rarest.at && text.startsWith(word, place - rarest.at))) return true;
    }
    return false;
  };
}

/** Cuts the text into pieces of `width` characters, and maps each piece to the offsets at which it stands. */
function piecesOf(text: string, width: number): Map<string, number[]> {
  const index = new Map<string, number[]>();
  for (let place = 0; place + width <= text.length; place += width) {
    const piece = text.slice(place, place + width);
    const places = index.get(piece);
    if (places) places.push(place);
    else index.set(piece, [place]);
  }
  return index;
}

function rarestPiece(word: string, offset: number, width: number, index: Map<string, number[]>) {
  const pieceAt = (at: number) => ({ at, places: index.get(word.slice(at, at + width)) ?? [] });
  let rarest = pieceAt(offset);
  for (let at = offset + width; at + width <= word.length && rarest.places.length > 1; at += width) {
    const piece = pieceAt(at);
    if (piece.places.length < rarest.places.length) rarest = piece;
  }
  return rarest;
}
