export function memoryStorage(entries = {}) {
  const listeners = [];
  const notify = () => {
    for (const listener of listeners) listener();
  };
  return {
    entries,
    getAll: async () => structuredClone(entries),
    async set(key, value) {
      entries[key] = structuredClone(value);
      notify();
    },
    async remove(key) {
      delete entries[key];
      notify();
    },
    onChange: (listener) => listeners.push(listener),
  };
}
