import { type Filter, FilterError, readFilter } from '../../protocol/filter/tree.ts';
import { parseJson } from '../../protocol/json.ts';
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../../protocol/records.ts';
import type { HistoryQuery } from '../replies/history.ts';
import type { PageQuery } from '../replies/pages.ts';
import type { RecordsQuery } from '../replies/records.ts';
import { RequestError } from '../request-error.ts';

// No string in SQLite is longer.
const MAX_PREVIEW = 2 ** 28;
const DEFAULT_TRANSACTION_COUNT = 50;

/** A request's query. An empty parameter counts as absent, and the first of a repeated one wins. */
export class Parameters {
  readonly #query: URLSearchParams;

  constructor(url: string) {
    this.#query = new URL(url).searchParams;
  }

  optional(name: string): string | undefined {
    return this.#query.get(name) || undefined;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw new RequestError('invalid_parameter', `The parameter ${name} is missing`);
    return value;
  }

  #clamped(name: string, min: number, max: number): number | undefined {
    const text = this.optional(name);
    if (text === undefined) return undefined;
    if (!/^-?\d+$/.test(text)) throw new RequestError('invalid_parameter', `${name} must be an integer, not ${text}`);
    return Math.min(max, Math.max(min, Number(text)));
  }

  /** The one that `ctx` names, or else the first. */
  context<Named extends { name: string }>(contexts: Named[]): Named {
    const name = this.optional('ctx');
    const context = contexts.find((candidate) => name === undefined || candidate.name === name);
    if (!context) throw new RequestError('unknown_context', `Unknown context: ${name}`);
    return context;
  }

  get history(): HistoryQuery {
    return {
      limit: this.#clamped('limit', 1, MAX_PAGE_SIZE) ?? DEFAULT_TRANSACTION_COUNT,
      before: this.#clamped('before', 0, Number.MAX_SAFE_INTEGER),
    };
  }

  get preview(): number | undefined {
    const preview = this.#clamped('preview', 0, MAX_PREVIEW);
    if (preview === 0) throw new RequestError('invalid_parameter', 'preview must be 1 or more');
    return preview;
  }

  get #filter(): Filter | undefined {
    const text = this.optional('filter');
    try {
      return text === undefined ? undefined : readFilter(parseJson(text));
    } catch (error) {
      throw error instanceof FilterError ? error : new FilterError('key', 'filter is not valid JSON');
    }
  }

  get related(): PageQuery {
    // Ignoring a filter would pass every row off as a match.
    if (this.optional('filter')) throw new RequestError('invalid_parameter', 'This route does not take a filter');
    return this.#page;
  }

  get #page(): PageQuery {
    return {
      limit: this.#clamped('limit', 1, MAX_PAGE_SIZE) ?? DEFAULT_PAGE_SIZE,
      offset: this.#clamped('offset', 0, Number.MAX_SAFE_INTEGER) ?? 0,
      preview: this.preview,
    };
  }

  get records(): RecordsQuery {
    const order = this.optional('order')?.toLowerCase() ?? 'asc';
    if (order !== 'asc' && order !== 'desc') {
      throw new RequestError('invalid_parameter', `order must be asc or desc, not ${this.optional('order')}`);
    }
    const [sort, search, searchAttr] = ['sort', 'search', 'searchAttr'].map((name) => this.optional(name));
    return {
      ...this.#page,
      order,
      sort,
      search,
      searchAttr,
      filter: this.#filter,
      links: this.optional('links')?.split(','),
    };
  }
}
