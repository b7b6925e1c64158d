// What survives a reload: one record in the browser's IndexedDB, which all its tabs share.

const STORE = "kept";
const KEY = "state";

const database = new Promise((resolve, reject) => {
  const request = indexedDB.open("isoword", 1);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function transact(mode, work) {
  const transaction = (await database).transaction(STORE, mode);
  const outcome = work(transaction.objectStore(STORE));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  return outcome();
}

export const read = () =>
  transact("readonly", (store) => {
    const request = store.get(KEY);
    return () => request.result;
  });

/** Replace the record by `change(record)` in one transaction, so no other tab's change is lost. */
export const rewrite = (change) =>
  transact("readwrite", (store) => {
    let record;
    store.get(KEY).onsuccess = ({ target }) => store.put((record = change(target.result)), KEY);
    return () => record;
  });

/** An earlier page kept each part under a key of its own. `convert` makes the record from those. */
export const migrate = (convert) =>
  transact("readwrite", (store) => {
    const keys = store.getAllKeys();
    keys.onsuccess = () => {
      if (!keys.result.length || keys.result.includes(KEY)) return;
      store.getAll().onsuccess = ({ target }) => {
        const record = convert(new Map(keys.result.map((key, n) => [key, target.result[n]])));
        store.clear();
        store.put(record, KEY);
      };
    };
    return () => {};
  });
