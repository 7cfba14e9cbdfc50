import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { crc32, deflateRawSync } from 'node:zlib';
import { linesOf, sandbox } from './sandbox.ts';

/** A sandbox that imports files into new tables. */
export function importer(t) {
  const box = sandbox(t);
  let tables = 0;
  const words = (name, content, flags) => ['maprlite', 'import', box.file(name, content), `/t${++tables}`, ...flags];
  return {
    ...box,
    /** The documents as tagged JSON and as objects, and the warnings without the folder's name. */
    async load(name, content, ...flags) {
      const { status, stdout, stderr } = await box.attempt(words(name, content, flags));
      assert.equal(status, 0, stderr);
      const lines = linesOf(await box.ok(`maprlite export /t${tables}`));
      const warnings = stderr.replaceAll(`${box.folder}/`, '');
      return { lines, documents: lines.map((line) => JSON.parse(line)), warnings, stdout };
    },
    /** Expects a failure that leaves no table. */
    async refuses(report, name, content, ...flags) {
      await box.fails(words(name, content, flags), report);
      assert.equal(await box.ok(`maprlite exists /t${tables}`), 'false\n');
    },
  };
}

export function windows1252(text) {
  const high = { '€': '\x80', '’': '\x92', '„': '\x84', '“': '\x93' };
  return Buffer.from(
    text.replace(/[€’„“]/g, (char) => high[char]),
    'latin1',
  );
}

/** The ways in which the same text gets saved. */
export const SAVINGS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': windows1252,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'mixed line ends': (text) => text.replace('\n', '\r\n').replace(/\n$/, '\r'),
  'no last line end': (text) => text.trimEnd(),
};

export function zip(parts) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, text] of Object.entries(parts)) {
    const [name, plain] = [Buffer.from(path), Buffer.from(text)];
    const packed = deflateRawSync(plain, { level: 1 });
    const fields = Buffer.alloc(26);
    fields.writeUInt16LE(8, 4);
    for (const [at, value] of [crc32(plain), packed.length, plain.length, name.length].entries()) {
      fields.writeUInt32LE(value, 10 + 4 * at);
    }
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.from('PK\x03\x04'), fields, name, packed);
    directory.push(Buffer.from('PK\x01\x02\0\0'), fields, place, name);
    offset += 30 + name.length + packed.length;
  }
  const end = Buffer.from('PK\x05\x06'.padEnd(22, '\0'));
  for (const at of [8, 10]) end.writeUInt16LE(Object.keys(parts).length, at);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

/**
 * An .xlsx file of sheets by name, each a list of rows. A cell is text, a number, a boolean, null,
 * `{ value, format }`, or `{ type, xml }` for its content as written.
 */
export function workbook(sheets, { hidden = [], from1904 = false, uncalculated = false, afterRows = '' } = {}) {
  const [strings, formats] = [[], []];
  const escaped = (text) => text.replace(/[&<"]/g, (char) => `&#${char.charCodeAt(0)};`);
  const cellXml = (cell, reference) => {
    if (cell === null) return '';
    const { value, format, type, xml } = typeof cell === 'object' ? cell : { value: cell };
    const start = `<c r="${reference}" s="${format ? formats.push(format) : 0}"`;
    if (xml !== undefined) return `${start} t="${type}">${xml}</c>`;
    if (typeof value === 'string') return `${start} t="s"><v>${strings.push(value) - 1}</v></c>`;
    return `${start} t="${typeof value === 'boolean' ? 'b' : 'n'}"><v>${Number(value)}</v></c>`;
  };
  const rowXml = (cells, at) =>
    `<row r="${at + 1}">${cells.map((cell, n) => cellXml(cell, `${String.fromCharCode(65 + n)}${at + 1}`)).join('')}</row>`;
  const each = (items, write) => items.map(write).join('');
  const link = (kind, target) => `<Relationship Id="${target}" Type="relationships/${kind}" Target="${target}"/>`;
  const names = Object.keys(sheets);
  const sheetParts = names.map((name, n) => [
    `xl/${n}.xml`,
    `<worksheet><sheetData>${each(sheets[name], rowXml)}</sheetData>${afterRows}</worksheet>`,
  ]);
  const tab = (name, n) =>
    `<sheet name="${name}" state="${hidden.includes(name) ? 'hidden' : 'visible'}" r:id="${n}.xml"/>`;
  const links = each(names, (_, n) => link('worksheet', `${n}.xml`));
  const custom = (format, n) =>
    typeof format === 'string' ? `<numFmt numFmtId="${200 + n}" formatCode="${escaped(format)}"/>` : '';
  const style = (format, n) => `<xf numFmtId="${typeof format === 'string' ? 200 + n : format}"/>`;
  return zip({
    ...Object.fromEntries(sheetParts),
    '_rels/.rels': `<Relationships>${link('officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook><workbookPr date1904="${from1904}"/><sheets>${each(names, tab)}</sheets><calcPr fullCalcOnLoad="${uncalculated}"/></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links}${link('styles', 'styles.xml')}${link('sharedStrings', '/xl/strings.xml')}</Relationships>`,
    'xl/strings.xml': `<sst>${each(strings, (text) => `<si><t>${escaped(text)}</t></si>`)}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${each(formats, custom)}</numFmts><cellXfs><xf numFmtId="0"/>${each(formats, style)}</cellXfs></styleSheet>`,
  });
}

/** Exports /from under a name, and imports that file. */
export async function throughFile(box, name, ...flags) {
  await box.ok(['maprlite', 'export', '/from', `${box.folder}/${name}`, '--force', ...flags]);
  return box.load(name, readFileSync(`${box.folder}/${name}`));
}
