/**
 * Puts an entry in a cache as its newest. If that makes more than `most`, it drops the one used
 * longest ago, and returns its key.
 */
export function keepAsNewest<Key, Value>(
  cache: Map<Key, Value>,
  key: Key,
  value: Value,
  most: number,
): Key | null {
  // A map keeps its order of insertion, so its first key is the one used longest ago.
  cache.delete(key);
  cache.set(key, value);
  if (cache.size <= most) return null;
  const [oldest] = cache.keys();
  cache.delete(oldest);
  return oldest;
}
