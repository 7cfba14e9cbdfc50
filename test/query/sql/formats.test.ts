import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sqlbox } from '../../support/sql.ts';

test('xml: rows below dataLevel, with attributes, maps and arrays', async (t) => {
  const { put, sql, rows, refuses } = sqlbox(t);
  const books = `<book id="1"><title lang="en">A &amp; B</title><by><name>x</name></by></book>
    <book><title><![CDATA[<C>]]></title><by><name>y</name><name>z</name></by><year>089</year></book>`;
  await put({
    'a.xml': `<?xml version="1.0"?><books>${books}</books>`,
    deep: `<r><books>${books}</books></r>`,
    'bad.xml': '<a>\n<b></a>',
  });
  const expected = [
    'attributes|title|by|year',
    '{"id":"1","title_lang":"en"}|A & B|{"name":["x"]}|null',
    '{}|<C>|{"name":["y","z"]}|089',
  ];
  assert.deepEqual(await sql('SELECT * FROM `a.xml`'), expected);
  assert.deepEqual(await sql("SELECT * FROM TABLE(deep(type => 'xml', dataLevel => 2))"), expected);
  assert.deepEqual(await rows("SELECT SUM(`year`) FROM TABLE(`a.xml`(schema => 'inline=(`year` INT)'))"), ['89']);
  await refuses('SELECT * FROM `bad.xml`', /DATA_READ ERROR: Error parsing XML.*bad.xml:2:/);
});

test('ltsv and logRegex', async (t) => {
  const { put, sql, rows, refuses, warnings } = sqlbox(t);
  await put({
    'a.ltsv': 'host:a\ttime:10:00\tua:-\r\nhost:b\n',
    'a.log': '2024-01-02 WARN disk\nnoise\n2024-01-03 INFO ok\n',
  });
  assert.deepEqual(await sql('SELECT * FROM `a.ltsv`'), ['host|time|ua', 'a|10:00|null', 'b|null|null']);
  await refuses("SELECT * FROM TABLE(`a.log`(type => 'ltsv'))", /does not match label:value.*a.log:1/);
  const log = (more = '') =>
    `FROM TABLE(\`a.log\`(type => 'logRegex', regex => '(\\\\d+-\\d+-\\d+) (\\w+) .*'${more}))`;
  assert.deepEqual(await rows(`SELECT columns[1], _raw ${log()} LIMIT 1`), ['WARN|2024-01-02 WARN disk']);
  assert.deepEqual(await sql(`SELECT * ${log(", schema => 'inline=(d DATE)'")}`), [
    'd|field_1',
    '2024-01-02|WARN',
    '2024-01-03|INFO',
  ]);
  assert.deepEqual(await rows(`SELECT _unmatched_rows ${log()} WHERE _unmatched_rows IS NOT NULL`), ['noise']);
  assert.match(await warnings(`SELECT * ${log()}`), /skipped 1 line that did not match/);
  await refuses(`SELECT * ${log(', maxErrors => 0')}`, /"noise" does not match the regex \(\/tmp\/a.log:2\)/);
  await refuses("SELECT * FROM TABLE(`a.log`(type => 'logregex', regex => '('))", /VALIDATION ERROR.*regexp/);
});

test('syslog, in both RFCs', async (t) => {
  const { put, rows } = sqlbox(t, { MAPRLITE_NOW: '2024-07-25T00:00:00Z' });
  await put({
    'a.syslog': `<165>1 2003-10-11T22:14:15.003-01:00 web1 app 7 ID47 [ex@1 iut="3" src="a\\"]b"] started
<34>Oct 11 22:14:15 db su: failed
Jul  4 01:02:03 db cron[12]: ran`,
  });
  assert.deepEqual(
    await rows(
      'SELECT event_date, severity, facility, ip, app_name, process_id, message, t.structured_data.src FROM `a.syslog` t',
    ),
    [
      '2003-10-11 23:14:15.003|NOTICE|LOCAL4|web1|app|7|started|a"]b',
      '2023-10-11 22:14:15.0|CRITICAL|AUTH|db|su|null|failed|null',
      '2024-07-04 01:02:03.0|null|null|db|cron|12|ran|null',
    ],
  );
  const flat = "TABLE(`a.syslog`(type => 'syslog', flattenStructuredData => true))";
  assert.deepEqual(await rows(`SELECT structured_data_iut, severity_code, facility_code FROM ${flat} LIMIT 1`), [
    '3|5|20',
  ]);
});

test('httpd, in the usual formats and in one that is given', async (t) => {
  const { put, rows, refuses } = sqlbox(t);
  await put({
    'a.httpd': `192.0.2.1 - ann b [10/Oct/2000:13:55:36 -0700] "GET /a?user_id=x%20y HTTP/1.0" 200 2326 "http://example.com/s" "Bot \\"1\\""
192.0.2.2 - - [11/Oct/2000:00:00:00 +0000] "-" 408 -`,
    'b.log': '2020-01-02 /x?q=1 17 abc\n',
  });
  const columns = `connection_client_user, request_receive_time, request_firstline_method, request_firstline_uri_path,
    t.\`request_firstline_uri_query_$\`.user_id, request_status_last, response_body_bytes, request_referer_host, \`request_user-agent\``;
  assert.deepEqual(await rows(`SELECT ${columns} FROM \`a.httpd\` t`), [
    'ann b|2000-10-10 20:55:36.0|GET|/a|x y|200|2326|example.com|Bot "1"',
    'null|2000-10-11 00:00:00.0|null|null|null|408|0|null|null',
  ]);
  const own = "type => 'httpd', logFormat => '2020-01-02 %U%q %D %{X-Id}i', flattenWildcards => true";
  assert.deepEqual(
    await rows(
      `SELECT request_urlpath, response_server_processing_time + 1, \`request_header_x-id\` FROM TABLE(\`b.log\`(${own}))`,
    ),
    ['/x|18|abc'],
  );
  await refuses("SELECT * FROM TABLE(`b.log`(type => 'httpd'))", /does not match the logFormat/);
  await refuses("SELECT * FROM TABLE(`b.log`(type => 'httpd', logFormat => '%Z'))", /directive %Z is not supported/);
});
