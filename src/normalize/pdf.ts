const METADATA = new RegExp(
  [
    String.raw`(?<=/(?:CreationDate|ModDate) ?\(D:)[\dZ+'-]+`,
    String.raw`(?<=/ID ?\[\s*(?:<[0-9A-Fa-f]{0,128}>\s*)?<)[0-9A-Fa-f]+(?=>)`,
    // The same in XMP.
    String.raw`(?<=xmp:(?:CreateDate|ModifyDate|MetadataDate)(?:>|=["']))[\dTZ:.+-]+`,
    `(?<=xmpMM:(?:DocumentID|InstanceID)(?:>|=["'])uuid:)[0-9A-Fa-f-]+`,
  ].join("|"),
  "g",
);

/** Zeroes the dates and ids in a PDF's metadata. They keep their lengths, on which the file's offsets depend. */
export function cleanPdf(bytes: Buffer): Buffer | undefined {
  const text = bytes.toString("latin1");
  if (!text.startsWith("%PDF-")) return undefined;
  const zeroed = (value: string): string => value.replace(/[0-9A-Fa-f]/g, "0");
  return Buffer.from(text.replace(METADATA, zeroed), "latin1");
}
