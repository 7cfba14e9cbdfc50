import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sqlbox } from '../../support/sql.ts';

test('numbers, casts and comparisons follow Drill', async (t) => {
  const box = sqlbox(t);
  await box.evaluates({
    '7 / 2': '3',
    '-7 / 2': '-3',
    'CAST(7 AS DOUBLE) / 2': '3.5',
    '1 - -2 * 3 % 4': '3',
    '0.1 + 0.2': '0.3',
    '12e0': '12.0',
    '1e7': '1.0E7',
    '0.00012e0': '1.2E-4',
    '9007199254740993 + 0': '9007199254740993',
    'CAST(2.5e0 AS INT)': '3',
    'CAST(-2.5 AS INT)': '-3',
    "CAST(' 089' AS INT)": '89',
    "CAST('1.005' AS DECIMAL(5, 2))": '1.01',
    "CAST('abcdef' AS VARCHAR(3))": 'abc',
    "'19.75' > 10": 'true',
    "'9007199254740993' = 9007199254740992": 'false',
    "'40' + 1": '41',
    '1 != 2': 'true',
    '2 NOT BETWEEN 1 AND 3': 'false',
    '1 NOT IN (2, NULL)': 'null',
    'NULL IS NOT DISTINCT FROM NULL': 'true',
    "CASE 2 WHEN 1 THEN 'a' WHEN 2, 3 THEN 'b' END": 'b',
    'COALESCE(NULL, NULLIF(1, 1), 5)': '5',
    'LOG(2, 8)': '3.0',
    'LOG(1)': '0.0',
    'LOG(0)': '-Infinity',
    'SQRT(-1)': 'NaN',
    '1e0 / 0': 'Infinity',
    'TRUNC(1.567, 2)': '1.56',
    'MOD(7, 4)': '3',
    'sqlTypeOf(1)': 'INTEGER',
    "sqlTypeOf('a')": 'CHARACTER VARYING',
    'modeOf(1)': 'NOT NULL',
  });
  await box.refuses("SELECT CAST('19.75' AS INT)", /SYSTEM ERROR: NumberFormatException: 19\.75/);
  await box.refuses("SELECT CAST('x' AS DOUBLE)", /SYSTEM ERROR: NumberFormatException: x/);
  await box.refuses("SELECT CAST('' AS INT)", /NumberFormatException/);
  await box.refuses('SELECT 1 / 0', /\/ by zero/);
  const lenient =
    "SET `drill.exec.functions.cast_empty_string_to_null` = true; SELECT CAST('' AS INT), CAST('' AS DATE)";
  assert.equal((await box.sql(lenient)).at(-1), 'null|null');
});

test('text functions', async (t) => {
  await sqlbox(t).evaluates({
    "CONCAT('a', NULL, 1)": 'a1',
    "'a' || NULL": 'null',
    "'it''s \\n'": "it's \\n",
    "'Ab' LIKE 'a%'": 'false',
    "`ILIKE`('Ab', 'a%')": 'true',
    "'5%' LIKE '5!%' ESCAPE '!'": 'true',
    "'a.c' SIMILAR TO '(a|b)._'": 'true',
    "REGEXP_REPLACE('a1b22', '(\\d+)', '<$1>')": 'a<1>b<22>',
    "REGEXP_MATCHES('abc', 'b')": 'false',
    "SUBSTR('hello', 2, 3)": 'ell',
    "SUBSTR('hello', 0)": '',
    "SUBSTR('hello', 9)": '',
    "SUBSTR('hello', 'l+')": 'll',
    "SUBSTR('hello', 'x')": 'null',
    "SUBSTRING('hello' FROM 2 FOR 1)": 'e',
    "SPLIT('a,b', ',')": '["a","b"]',
    "SPLIT('a,b', ',')[1]": 'b',
    "SPLIT_PART('a~b~c', '~', -1)": 'c',
    "SPLIT_PART('a~b~c', '~', 2, 3)": 'b~c',
    "POSITION('l' IN 'hello')": '3',
    "LPAD('7', 3, '0')": '007',
    "RTRIM('abxx', 'x')": 'ab',
    "TRIM(LEADING 'x' FROM 'xxax')": 'ax',
    "INITCAP('éric o''NEIL')": "Éric O'Neil",
    "LENGTH('São')": '3',
  });
});

test('dates, times and number patterns', async (t) => {
  const box = sqlbox(t, { MAPRLITE_NOW: '2024-07-25T13:35:00Z' });
  await box.evaluates({
    "TO_DATE('2019-MAR-7', 'yyyy-MMM-dd')": '2019-03-07',
    "TO_DATE('7 March 2019', 'd MMM yyyy')": '2019-03-07',
    "TO_TIME('1:05 pm', 'hh:mm a')": '13:05:00',
    "TO_TIMESTAMP('2018-04-09T08:05:00.25+0200', 'yyyy-MM-dd''T''HH:mm:ss.SSSZ')": '2018-04-09 06:05:00.25',
    'TO_DATE(86400000)': '1970-01-02',
    'TO_TIMESTAMP(90)': '1970-01-01 00:01:30.0',
    "UNIX_TIMESTAMP('1970-01-02 00:00:00')": '86400',
    'UNIX_TIMESTAMP()': '1721914500',
    'NOW()': '2024-07-25 13:35:00.0',
    CURRENT_DATE: '2024-07-25',
    "TO_CHAR(TIMESTAMP '2020-02-05 14:30:00.12', 'E d MMMM yy D h:mm a SSS ''%''')":
      'Wed 5 February 20 36 2:30 PM 120 %',
    "TO_CHAR(4321.98765, '#,###.##')": '4,321.99',
    "TO_CHAR(-5, '000.0;(0)')": '(005.0)',
    "TO_CHAR(0.125, '0%')": '12%',
    "TO_CHAR(12345, '0.00E0')": '1.23E4',
    "TO_NUMBER('$1,234.5', '$#,###.##')": '1234.5',
    "DATE_ADD(DATE '2020-01-31', 2)": '2020-02-02',
    "DATE_SUB(DATE '2020-01-31', INTERVAL '10' HOUR)": '2020-01-30 14:00:00.0',
    "DATE_DIFF(DATE '2020-01-31', 2)": '2020-01-29',
    "DATE '2020-01-31' + INTERVAL '1-1' YEAR TO MONTH": '2021-02-28 00:00:00.0',
    "TIMESTAMPDIFF(MONTH, DATE '2020-01-15', DATE '2020-03-14')": '1',
    "TIMESTAMPADD(DAY, 1, DATE '2020-02-28')": '2020-02-29',
    "DATE_PART('day', '2020-01-05')": '5',
    "EXTRACT(YEAR FROM DATE '2020-01-05')": '2020',
    "DATE_TRUNC('month', DATE '2020-02-15')": '2020-02-01',
    "CAST('P1Y2M' AS INTERVAL YEAR)": 'P1Y2M',
    '`user`': 'admin',
  });
  await box.refuses("SELECT TO_DATE('2020', 'qqqq')", /the letter q means nothing/);
  await box.refuses("SELECT TO_DATE('31.02.2020', 'dd.MM.yyyy')", /SYSTEM ERROR/);
  await box.refuses("SELECT TO_NUMBER('x', '#')", /NumberFormatException: x/);
});

test('bytes convert both ways, in both byte orders', async (t) => {
  const box = sqlbox(t);
  const samples = { INT: '-2', BIGINT_BE: '9007199254740993', FLOAT: '1.5', DOUBLE_BE: '0.1', BOOLEAN_BYTE: 'true' };
  const moments = { DATE_EPOCH: '2020-01-02', TIME_EPOCH_BE: '10:00:00', TIMESTAMP_EPOCH: '2020-01-02 03:04:05.678' };
  const roundTrips = Object.entries({ ...samples, ...moments, UTF8: 'é', UTF16: 'é' }).map(([encoding, text]) => [
    `CONVERT_FROM(CONVERT_TO('${text}', '${encoding}'), '${encoding}')`,
    text,
  ]);
  await box.evaluates({
    ...Object.fromEntries(roundTrips),
    "STRING_BINARY(CONVERT_TO(258, 'INT_BE'))": '\\x00\\x00\\x01\\x02',
    "STRING_BINARY(CONVERT_TO(258, 'INT'))": '\\x02\\x01\\x00\\x00',
    "CONVERT_FROM(BINARY_STRING('\\x3F\\xC0\\x00\\x00'), 'FLOAT_BE')": '1.5',
    "CONVERT_FROM(BYTE_SUBSTR('hello', 2, 3), 'UTF8')": 'ell',
    'CONVERT_FROM(\'{"b":[{"c":"x"}]}\', \'JSON\').b[0].c': 'x',
  });
  await box.refuses("SELECT CONVERT_FROM('ab', 'INT')", /Wrong length 2/);
});
