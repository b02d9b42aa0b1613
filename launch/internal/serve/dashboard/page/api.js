// Reads from the HTTP API, which has the history.

// get returns the answer to a query, or throws why there is none. Empty parameters are left out.
export async function get(route, parameters) {
  // An address may hold a login, which fetch refuses to inherit.
  const url = new URL('api/v1/' + route, location.origin + location.pathname);
  for (const [name, value] of Object.entries(parameters)) {
    if (value) url.searchParams.set(name, value instanceof Date ? value.toISOString() : value);
  }
  const response = await fetch(url, { signal: AbortSignal.timeout(30000) }).catch(() => {
    throw new Error('No connection to takt.');
  });
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}
