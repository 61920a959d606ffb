/** Text that cannot be read as a server's address. The message says how to mend it. */
export class AddressError extends Error {
  override readonly name = 'AddressError';
}
