/** Reads what the user wants a sweep to vary. */

/**
 * Turns `rate = 1, 2, 5  size=10 : 50 : 10` into the values of `--vary`, or gives undefined if the
 * text has another form. A name with `=` after it starts the next one.
 */
export function parseVary(text: string): string[] | undefined {
  const [before = "", ...rest] = text.trim().split(/(?:^|[\s,;]+)([^\s,;:=]+)\s*=/);
  if (before) return undefined;
  const axes: string[] = [];
  for (let position = 0; position < rest.length; position += 2) {
    const written = (rest[position + 1] ?? "").trim();
    if (!written) return undefined;
    // Spaces within a text belong to it, but between numbers they can only be separators.
    const isNumbers = /^[-+\d.,:\se]+$/i.test(written);
    const values = isNumbers
      ? written.replace(/\s*([,:])\s*/g, "$1").replace(/\s+/g, ",")
      : written.replace(/\s*,\s*/g, ",");
    axes.push(`${rest[position] ?? ""}=${values}`);
  }
  return axes;
}
