import { posix } from 'node:path';
import { unreadable } from '../batch.js';
import { workbookTooLarge, type Archive } from './archive.js';
import { SharedStrings } from './shared-strings.js';
import { readXml, type Attributes } from './xml.js';

const MAX_ELEMENTS = 100_000;

export interface Workbook {
  sheets: { name: string; part: string; isHidden: boolean }[];
  strings: SharedStrings;
  /** By a cell's style number: whether it shows a date. */
  dateStyles: boolean[];
  countsFrom1904: boolean;
}

/** The attributes of the elements with these names, each with the name under `element`. */
async function elements(archive: Archive, part: string, names: string[]): Promise<Attributes[]> {
  const found: Attributes[] = [];
  let size = 0;
  await readXml(archive.read(part), {
    open(element, attributes) {
      if (!names.includes(element)) return;
      size += JSON.stringify(attributes).length;
      if (found.push({ ...attributes, element }) > MAX_ELEMENTS || size > MAX_ELEMENTS * 300)
        throw workbookTooLarge('has too many sheets or styles');
    },
  });
  return found;
}

/** Formats 14 to 22 and 45 to 47 are Excel's own dates and times, and 27 to 36 and 50 to 58 its East Asian ones. */
function isDateFormat(id: number, code: string | undefined): boolean {
  if (code !== undefined) return /[dy]/i.test(code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|\\./g, ''));
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
}

async function readDateStyles(archive: Archive, part: string): Promise<boolean[]> {
  const all = await elements(archive, part, ['numFmt', 'cellXfs', 'xf']);
  const cellStyles = all.findIndex(({ element }) => element === 'cellXfs');
  const codes = new Map(
    all
      .slice(0, cellStyles)
      .filter(({ element }) => element === 'numFmt')
      .map((format) => [format.numFmtId, format.formatCode]),
  );
  return all.slice(cellStyles + 1).map(({ numFmtId }) => isDateFormat(Number(numFmtId), codes.get(numFmtId)));
}

export async function openWorkbook(archive: Archive): Promise<Workbook> {
  if (!archive.has('xl/workbook.xml'))
    throw unreadable(
      'the file is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV',
    );
  const links = await elements(archive, 'xl/_rels/workbook.xml.rels', ['Relationship']);
  const partOf = (link: Attributes | undefined): string => posix.resolve('/xl', link?.Target ?? '').slice(1);
  const partOfType = (type: string): string => partOf(links.find((link) => link.Type?.endsWith(`/${type}`)));
  const linkById = new Map(links.map((link) => [link.Id, link]));
  const found = await elements(archive, 'xl/workbook.xml', ['sheet', 'workbookPr']);
  const sheets = found
    .filter(({ element }) => element === 'sheet')
    .map((sheet) => ({
      name: sheet.name ?? '',
      part: partOf(linkById.get(Object.entries(sheet).find(([key]) => key.endsWith(':id'))?.[1])),
      isHidden: (sheet.state ?? 'visible') !== 'visible',
    }));
  const strings = new SharedStrings();
  if (archive.has(partOfType('sharedStrings'))) await strings.load(archive.read(partOfType('sharedStrings')));
  return {
    sheets,
    strings,
    dateStyles: archive.has(partOfType('styles')) ? await readDateStyles(archive, partOfType('styles')) : [],
    countsFrom1904: found.some(({ date1904 }) => date1904 === '1' || date1904 === 'true'),
  };
}
