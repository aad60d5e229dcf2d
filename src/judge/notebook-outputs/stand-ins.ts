// Which stored texts may stand where this run has a placeholder. Each test is as narrow as two machines allow, so that
// `status FAILED` does not pass for a line with a new UUID.
import { idKindOf, type TimeForm, timeOf } from "../../case/transcript/placeholders.js";
import { isMomentIn } from "../../record/normalize/timestamps.js";
import { isWords, shapeOf } from "../../record/normalize/token-shapes.js";

/** What this run had in place of its placeholders. */
export interface Run {
  /** When the case ran, in milliseconds since 1970. */
  period: [from: number, to: number];
  /** The id behind a placeholder such as `<id-1>`, or the folder behind one such as `<case>`. */
  realTextOf(placeholder: string): string | undefined;
}

export const FOLDER = /^<(?:case|cwd|root|home|tmp|prefix|cells)>$/;

const PATH = /^(?:~|[A-Za-z]:|<\w+>)?(?:(?:\/+[^\s/'"]+(?: [^\s/'"]+){0,5})*\/+[^\s/'",;:]+(?: [^\s/'",;:]+){0,5})?$/;

/** Words that report on a folder, as in `/data not found`, and are hardly ever a later word of its name. */
const REPORTING_WORD =
  /^[([]?(?:ok|pass(?:ed)?|fail(?:ed|ure)?|error|warning|true|false|none|null|nan|yes|no|not|is|was|has|does|exists?|missing|found|empty|done|skipped|saved|written|created|removed|deleted|loaded|changed|denied|[-+]?\d*\.\d+|[-=]>|=)[)\].!]*$/i;

/** A folder's name may have a dot too, as `ada.lovelace` and `next.js` do, so only the usual endings of files count. */
const FILE_NAME =
  /[^/]\.(?:[ct]sv|txt|log|dat|jsonl?|ya?ml|toml|ini|cfg|xml|html?|md|rst|tex|pdf|png|jpe?g|gif|svg|tiff?|wav|mp[34]|py|r|ipynb|sh|sql|db|sqlite3?|xlsx?|docx?|parquet|feather|arrow|h5|hdf5|nc|np[yz]|mat|pkl|pickle|joblib|rds|rdata|pth?|ckpt|onnx|bin|zip|tar|t?gz|bz2|xz|7z|zst|fits|shp|geojson|gpkg|fast[aq]|pdb|dcm|nii|avro|orc|pptx?|eps|webp|bmp|flac|safetensors|keras|out|lock|so|dll|exe)$/i;

const SHAPES: Record<string, RegExp> = {
  "<random>": /^(?:tmp\w{6,8}|Rtmp[A-Za-z0-9]{6}|file[0-9a-f]{8,16}|tmp\.[A-Za-z0-9]{8,10})$/,
  "<pid>": /^\d{1,8}$/,
  // A JVM's object hash has no prefix, and neither has Lua's pointer of 16 digits on Windows.
  "<address>": /^(?:0x[0-9a-f]{4,16}|(?=[a-f]*\d)(?:[0-9a-f]{4,8}|[0-9a-f]{16}))$/i,
};

const [DATE, CLOCK] = [/^\d{4}-\d\d-\d\d$/, /^\d\d:\d\d:\d\d(?:[.,]\d+)?$/];
const DAY = 86_400_000;

/** How many digits a count since 1970 has in each unit. Seconds whose point was taken out count as `us`. */
const COUNTS: Partial<Record<TimeForm, RegExp>> = {
  s: /^[12]\d{9}(?:\.\d+)?$/,
  ms: /^[12]\d{12}(?:\.\d+)?$/,
  us: /^[12]\d{13,16}(?:\.\d+)?$/,
  ns: /^[12]\d{18}(?:\.\d+)?$/,
};

/** Whether a text is a moment of this century in this form. Seconds do not pass for milliseconds. */
export const isMoment = (form: TimeForm | undefined, text: string): boolean =>
  (form && COUNTS[form]?.test(text)) ?? isMomentIn(form, text);

/**
 * A folder's last name may hold spaces, as `my project` does. Unless a slash or a quote shows where it ends, the path must
 * not swallow the words that stand behind it.
 */
function isFolder(text: string, real: string | undefined, isClosed: boolean): boolean {
  const lastName = (path = ""): string => path.split(/[\\/]/).at(-1) ?? "";
  if (!PATH.test(text)) return false;
  if (lastName(text) === lastName(real)) return true;
  const words = lastName(text).split(" ");
  return !words.some((word, at) => FILE_NAME.test(word) || (at > 0 && !isClosed && REPORTING_WORD.test(word)));
}

/** A library may move from UUIDs to plain hex digits, so these count as one shape. A UUID of zeros is no generated id. */
const isLongHex = (id: string): boolean =>
  (shapeOf(id) === "uuid" || /^[\da-f]{15,}$|^[\da-f]{8}-[\da-f]{24}$/i.test(id)) && new Set(id).size >= 5;

/** Whether a stored text can be an id of the generator that has made `real`, or of another release of that generator. */
function isLikeId(text: string, real: string | undefined): boolean {
  if (idKindOf(text)) return true;
  if (!/^[\w+/-]{4,}={0,2}$/.test(text) || isWords(text)) return false;
  if (real === undefined) return isLongHex(text);
  const lengthGap = Math.abs(text.length - real.length);
  // A random number may have fewer digits by chance.
  if (/^\d+$/.test(real + text) && lengthGap <= 3) return true;
  if (isLongHex(real) && shapeOf(real) !== "name") return isLongHex(text);
  if (shapeOf(real) === "name") {
    // An element may be named by an address, which has another length on another system.
    const isGenerated = isLongHex(text) || (/^[A-Za-z0-9]{5,}$/.test(text) && /\d/.test(text));
    return isGenerated || (lengthGap === 0 && /^[A-Za-z]+$/.test(text));
  }
  // Base64 has both cases, which `not_a_valid_key_error` has not.
  return lengthGap <= 2 && (/^[A-Za-z0-9]+$/.test(text) || (/[a-z]/.test(text) && /[A-Z]/.test(text)));
}

/**
 * Gives a test for the stored texts that may stand in the place of a piece, such as any folder for `<case>`. A piece is a
 * placeholder, or a lone date or time of day. Gives `undefined` if only the piece itself may stand there. `following`
 * is the text behind the piece.
 */
export function testFor(
  piece: string,
  { period: [from, to], realTextOf }: Run,
  following: string,
): ((text: string) => boolean) | undefined {
  const time = timeOf(piece);
  if (time) return (text) => isMoment(time.form, text);
  if (FOLDER.test(piece)) return (text) => isFolder(text, realTextOf(piece), /^[/'"]/.test(following));
  if (idKindOf(piece)) return (text) => isLikeId(text, realTextOf(piece));
  const days = [from, to].map((moment) => moment - (moment % DAY));
  const isOwnDate = DATE.test(piece) && days.includes(Date.parse(piece));
  const sinceMidnight = CLOCK.test(piece) ? Date.parse(`1970-01-01T${piece.slice(0, 8)}Z`) : Number.NaN;
  const isOwnClock = days.some((day) => day + sinceMidnight >= from - 1000 && day + sinceMidnight <= to);
  const shape = (isOwnDate && DATE) || (isOwnClock && CLOCK) || SHAPES[piece];
  return shape && ((text) => shape.test(text));
}
