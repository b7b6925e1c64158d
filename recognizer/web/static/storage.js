// What survives a reload. It is kept in the browser's IndexedDB, and never on the server.

import { setText } from "./dom.js";

const STORE = "kept";

const database = new Promise((resolve, reject) => {
  const request = indexedDB.open("isoword", 1);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

/** The page still works without storage, but says so. */
async function transact(mode, makeRequest) {
  try {
    const transaction = (await database).transaction(STORE, mode);
    const request = makeRequest(transaction.objectStore(STORE));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  } catch {
    setText("page-problem", "This browser's storage is off or full, so a reload loses your recordings.");
    return undefined;
  }
}

const startingWith = (prefix) => IDBKeyRange.bound(prefix, `${prefix}\uffff`);

export const keep = (key, value) => transact("readwrite", (store) => store.put(value, key));
export const recall = (key) => transact("readonly", (store) => store.get(key));
export const recallAll = async (prefix) =>
  (await transact("readonly", (store) => store.getAll(startingWith(prefix)))) ?? [];
export const forgetAll = (prefix) =>
  transact("readwrite", (store) => store.delete(startingWith(prefix)));
