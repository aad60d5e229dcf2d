/** Zeroes the dates and ids in a PDF's metadata. They keep their lengths, on which the file's offsets depend. */
export function pdfCleaner(afterKey: string): (bytes: Buffer) => Buffer | undefined {
  const metadata = new RegExp(
    [
      String.raw`(?<=/(?:CreationDate|ModDate)${afterKey}\(D:)[\dZ+'-]+`,
      String.raw`(?<=/ID${afterKey}\[\s*(?:<[0-9A-Fa-f]{0,128}>\s*)?<)[0-9A-Fa-f]+(?=>)`,
      // The same in XMP.
      String.raw`(?<=xmp:(?:CreateDate|ModifyDate|MetadataDate)(?:>|=["']))[\dTZ:.+-]+`,
      `(?<=xmpMM:(?:DocumentID|InstanceID)(?:>|=["'])uuid:)[0-9A-Fa-f-]+`,
    ].join("|"),
    "g",
  );
  const zeroed = (value: string): string => value.replace(/[0-9A-Fa-f]/g, "0");
  return (bytes) => {
    const text = bytes.toString("latin1");
    return text.startsWith("%PDF-") ? Buffer.from(text.replace(metadata, zeroed), "latin1") : undefined;
  };
}
