import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatAddress, isLoopback, parseAddress, parseCode } from '../../lib/client/address.ts';
import { AddressError } from '../../lib/client/errors/address-error.ts';

const PHONE = 'http://192.168.1.42:8080';

test.each([
  ['http://192.168.1.42:8080', PHONE],
  ['192.168.1.42:8080', PHONE],
  ['HTTP://192.168.1.42:8080/', PHONE],
  ['CoreDataBrowser: http://192.168.1.42:8080', PHONE],
  ['coredatabrowser: 192.168.1.42:8080', PHONE],
  ['2026-01-05 10:00:00.123 Shop[812:4471] CoreDataBrowser: http://192.168.1.42:8080', PHONE],
  ['CoreDataBrowser: http://192.168.1.42:8080\r\nCoreDataBrowser: http://127.0.0.1:8080', PHONE],
  ['CoreDataBrowser: http://192.168.1.42:8080CoreDataBrowser: http://127.0.0.1:8080', PHONE],
  ['  "192.168.1.42:8080"\t', PHONE],
  ['“http://192.168.1.42:8080”', PHONE],
  ['\ufeff\u00a0192.168.1.42:8080\u200b', PHONE],
  ['<http://192.168.1.42:8080>,', PHONE],
  ['Open (http://192.168.1.42:8080).', PHONE],
  ['192.168.1.42 : 8080', PHONE],
  ['http://192.168.1.42 : 8080', PHONE],
  ['http://192.168.1.42: 8080', PHONE],
  ['192.168.1.42 8080', PHONE],
  ['http:/192.168.1.42:8080', PHONE],
  ['//192.168.1.42:8080', PHONE],
  ['１９２．１６８．１．４２：８０８０', PHONE],
  ['192.168.001.042:8080', PHONE],
  ['http://192.168.1.42:8080/lab?entity=Book', PHONE],
  ['192.168.1.42', 'http://192.168.1.42'],
  ['[::1]:8080', 'http://[::1]:8080'],
  ['http://[FD00::A]:8081/', 'http://[fd00::a]:8081'],
  ['::1', 'http://[::1]'],
  ['My-iPhone.Local', 'http://my-iphone.local'],
  ['my-iphone.local.:8081', 'http://my-iphone.local:8081'],
  ['localhost:80', 'http://localhost:80'],
  ['8081', 'http://127.0.0.1:8081'],
  ['https://tunnel.example', 'https://tunnel.example'],
])('%j is %s', (typed, url) => {
  expect(formatAddress(parseAddress(typed))).toBe(url);
});

test.each([
  'CoreDataBrowser: http://192.168.1.42:8080/#token=7KQ2-M9XD-4TBH',
  '"192.168.1.42:8080#token=7KQ2-M9XD-4TBH".',
  'http://192.168.1.42:8080/?entity=Book#token=7KQ2-M9XD-4TBH CoreDataBrowser: http://127.0.0.1:8080',
])('%s carries its pairing code', (typed) => {
  expect(parseAddress(typed)).toEqual({ scheme: 'http', host: '192.168.1.42', port: 8080, token: '7KQ2-M9XD-4TBH' });
});

test.each([
  ['', 'Enter the address'],
  [' "" ', 'Enter the address'],
  ['192.168.1:8080', 'four numbers'],
  ['192.168.1.256', 'four numbers'],
  ['phone.local:99999', '“99999” is not a port'],
  ['phone.local:0', '“0” is not a port'],
  ['phone.local:80a', '“80a” is not a port'],
  ['ftp://phone.local', '“ftp:”'],
  ['my iphone', 'not a host name'],
  ['http://me@phone.local', 'not a host name'],
  ['[fe80::1%en0]:8080', 'zone'],
])('%j is refused with advice', (typed, advice) => {
  expect(() => parseAddress(typed)).toThrow(advice);
});

test('a code can be typed with spaces and smart dashes, or pasted in its URL', () => {
  expect(parseCode(' 7kq2 – m9xd — 4tbh ')).toBe('7kq2-m9xd-4tbh');
  expect(parseCode('CoreDataBrowser: http://10.0.0.2:8080/#token=7KQ2')).toBe('7KQ2');
  expect(() => parseCode('a\r\nHeader: b')).toThrow(AddressError);
});

test('any text is either refused with advice or read as an address that reads back the same', async () => {
  const pieces = [
    'http://',
    '[',
    ']',
    ':',
    '::',
    '.',
    '/',
    '#token=',
    ' ',
    '"',
    '@',
    '%',
    '1',
    '42',
    '0x1',
    'a',
    'é',
    '10.0.0.1',
  ];
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 8 }), (parts) => {
    let address: ReturnType<typeof parseAddress>;
    try {
      address = { ...parseAddress(parts.join('')), token: undefined };
    } catch (error) {
      return void expect(error).toBeInstanceOf(AddressError);
    }
    expect(parseAddress(formatAddress(address))).toEqual(address);
  });
  await fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.each([
  ['127.0.0.1', true],
  ['127.8.0.2', true],
  ['LocalHost', true],
  ['app.localhost', true],
  ['[0:0:0:0:0:0:0:1]', true],
  ['192.168.1.42', false],
  ['127.example.com', false],
  ['my-iphone.local', false],
  ['[fd00::1]', false],
])('%s is this computer: %s', (host, expected) => {
  expect(isLoopback(parseAddress(`${host}:8080`))).toBe(expected);
});
