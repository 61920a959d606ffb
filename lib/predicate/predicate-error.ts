export interface Span {
  start: number;
  end: number;
}

/** Predicate text that cannot become a filter, and where in the text the fault lies. */
export class PredicateError extends Error {
  override readonly name = 'PredicateError';
  readonly span: Span;

  constructor({ start, end }: Span, message: string) {
    super(message);
    this.span = { start, end };
  }
}
