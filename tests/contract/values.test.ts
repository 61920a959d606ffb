import { expect, test } from 'vitest';
import { rawRequest } from '../support/raw-request.ts';
import { describeEachServer, refusal } from './each-server.ts';

describeEachServer('values', (server) => {
  const specimen = async (name) => (await server.record('Specimen', name)).attrs;
  const bytesOf = async (name, attr) =>
    Buffer.from(await server.client.value((await server.row('Specimen', name)).id, attr));

  test('every type arrives in its wire form', async () => {
    expect(await specimen('typical')).toMatchObject({
      string: 'Zürich',
      bool: true,
      int16: 12,
      int32: 70000,
      int64: 9007199254740993n,
      double: 0.1,
      float: 1.33,
      decimal: '10.11',
      date: '2025-11-02T06:30:00.123Z',
      uuid: '0E7C6B1A-3F52-4D89-A1B4-5C9D2E8F7A60',
      uri: 'https://example.com/a%20b?q=1',
      binary: { type: 'binary', bytes: 4 },
      transformable: { type: 'transformable', description: expect.stringMatching(/one.*two/s) },
      composite: {
        type: 'composite',
        value: { label: 'origin', point: { type: 'composite', value: { x: 1.5, y: -2 } } },
      },
    });
  });

  test('both ends of each range are exact', async () => {
    expect(await specimen('lowest')).toMatchObject({
      string: '',
      bool: false,
      int16: -32768,
      int32: -2147483648,
      int64: -9223372036854775808n,
      double: '-Infinity',
      float: -3.4028235e38,
      decimal: '-0.000001',
      date: '0000-12-30T00:00:00.000Z',
      binary: { type: 'binary', bytes: 0 },
    });
    expect(await specimen('highest')).toMatchObject({
      int64: 9223372036854775807n,
      double: 'Infinity',
      decimal: '123456789012.345',
      date: '4001-01-01T00:00:00.000Z',
    });
    expect(await specimen('decomposed')).toMatchObject({ string: 'Zu\u0308rich', decimal: 'NaN', double: 1e21 });
  });

  test('nil is null for every type', async () => {
    const { rows } = await server.client.records('Specimen', { sort: 'name', limit: 1 });
    expect(Object.keys(rows[0].attrs).length).toBeGreaterThanOrEqual(15);
    expect(new Set(Object.values(rows[0].attrs))).toEqual(new Set([null]));
  });

  test('a derived attribute has its value', async () => {
    expect((await server.row('Book', 'The Left Hand of Darkness')).attrs.reviewCount).toBe(32);
  });

  test('the value route gives the exact bytes', async () => {
    expect([...(await bytesOf('typical', 'binary'))]).toEqual([0, 1, 2, 255]);
    expect(await bytesOf('lowest', 'binary')).toHaveLength(0);
    expect(String(await bytesOf('lines', 'string'))).toBe('first\r\nsecond 📚 third');
    expect(String(await bytesOf('typical', 'int64'))).toBe('9007199254740993');
  });

  test('an image with external storage comes without Core Data’s marker', async () => {
    const [cover] = (await server.client.records('Cover')).rows;
    const image = Buffer.from(await server.client.value(cover.id, 'image'));
    expect(image.toString('latin1', 0, 4)).toBe('\x89PNG');
    expect(cover.attrs.image).toEqual({ type: 'binary', bytes: image.length });
  });

  test.each([
    ['typical', 'binary', 3, '000102'],
    ['typical', 'binary', 4, '000102ff'],
    ['typical', 'binary', Number.MAX_SAFE_INTEGER, '000102ff'],
    ['lowest', 'binary', 1, ''],
    ['lowest', 'string', 1, ''],
    // Bytes are counted, so the cut can fall inside a character.
    ['typical', 'string', 2, '5ac3'],
    ['typical', 'int64', 2, '3930'],
    ['typical', 'composite.label', 1, '6f'],
  ])('the start of %s’s %s, within %i bytes, is %j', async (name, attribute, limit, hex) => {
    const { id } = await server.row('Specimen', name);
    expect(Buffer.from(await server.client.value(id, attribute, { limit })).toString('hex')).toBe(hex);
  });

  test('the start of an image with external storage is that of the image', async () => {
    const [{ id }] = (await server.client.records('Cover')).rows;
    const whole = await server.client.value(id, 'image');
    expect(await server.client.value(id, 'image', { limit: 8 })).toEqual(whole.slice(0, 8));
  });

  test.each([0, -1, 1.5, 'all'])('the value route refuses the limit %s', async (limit) => {
    const { id } = await server.row('Specimen', 'typical');
    await expect(server.client.value(id, 'binary', { limit })).rejects.toMatchObject(
      refusal(400, 'invalid_parameter', 'limit'),
    );
  });

  test('a transformable collection is described by its items', async () => {
    expect((await specimen('typical')).transformable.description).toBe('["one", "two"]');
  });

  test('a stored SVG is served as a download, never as a page', async () => {
    const { id } = await server.row('Specimen', 'markup');
    const { headers, body } = await rawRequest(
      server.url,
      `/api/object/value?id=${encodeURIComponent(id)}&attr=binary`,
    );
    expect(body).toContain('<svg');
    expect(headers).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': expect.stringMatching(/^attachment/),
      'x-content-type-options': 'nosniff',
    });
  });

  test('the value route refuses nil and unknown attributes', async () => {
    await expect(bytesOf('formula', 'binary')).rejects.toMatchObject(refusal(404, 'no_value'));
    await expect(bytesOf('formula', 'nope')).rejects.toMatchObject(refusal(400, 'unknown_attribute', 'nope'));
  });
});
