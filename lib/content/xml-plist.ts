import { type Plist, Uid } from './binary-plist.ts';

function valueIn(element: Element): Plist {
  const text = element.textContent;
  const children = [...element.children];
  switch (element.localName) {
    case 'dict': {
      const entries = children.flatMap((key, at) =>
        at % 2 === 0 ? [[key.textContent, valueAt(children, at + 1)] as const] : [],
      );
      const [[firstKey, firstValue] = []] = entries;
      // This is how a keyed archive's references are spelled in XML.
      return firstKey === 'CF$UID' && entries.length === 1 ? new Uid(Number(firstValue)) : new Map(entries);
    }
    case 'array':
      return children.map(valueIn);
    case 'string':
      return text;
    case 'integer':
      return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text.trim());
    case 'real':
      return Number(text.replace(/inf(inity)?/i, 'Infinity'));
    case 'date':
      return new Date(text.trim());
    case 'data':
      return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    case 'true':
    case 'false':
      return element.localName === 'true';
    default:
      throw new Error(`<${element.localName}> is not part of a property list`);
  }
}

function valueAt(elements: Element[], index: number): Plist {
  const element = elements[index];
  if (!element) throw new Error('a value is missing');
  return valueIn(element);
}

/** Undefined unless the text is a sound XML property list. The parsed document is inert: it runs and fetches nothing. */
export function parseXmlPlist(text: string): Plist | undefined {
  // Starting at <plist> leaves out any document type, and with it every entity that could expand or point outside.
  const [prolog] = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!DOCTYPE[^>[]*>\s*)?(?=<plist[\s>])/.exec(text) ?? [];
  if (prolog === undefined) return undefined;
  const { documentElement } = new DOMParser().parseFromString(text.slice(prolog.length), 'application/xml');
  try {
    return documentElement.localName === 'plist' && documentElement.children.length === 1
      ? valueAt([...documentElement.children], 0)
      : undefined;
  } catch {
    return undefined;
  }
}
