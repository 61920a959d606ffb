export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** For a command whose ordinary way to end is a signal, and whose exit status is then 0. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const signal of STOP_SIGNALS) {
    process.once(signal, () => {
      process.exitCode = 0;
      stop.abort();
    });
  }
  return stop.signal;
}
