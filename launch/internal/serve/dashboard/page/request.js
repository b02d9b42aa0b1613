// Sends an operator's request to the planner.

// The id of the last request that got no answer. Sent again, it counts once.
const unanswered = { body: '', id: '' };

function newId() {
  return 'page-' + Array.from(crypto.getRandomValues(new Uint8Array(12)), byte => byte.toString(16).padStart(2, '0')).join('');
}

// ask returns the planner's remark, if it has one, or throws why the request was not carried out.
export async function ask(request) {
  const body = JSON.stringify(request);
  // Only adding and closing fail when done twice; any other must count anew.
  const id = unanswered.body === body && ['add', 'close'].includes(request.action) ? unanswered.id : newId();
  Object.assign(unanswered, { body, id });
  const unsure = 'It may have been carried out all the same; it is safe to send it again.';
  const url = new URL('page/requests/' + id, location.origin + location.pathname);
  const response = await fetch(url, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body }).catch(() => {
    throw new Error('No connection to takt. ' + unsure);
  });
  if (response.status >= 500) throw new Error(`No answer: ${(await response.text()).trim()} ${unsure}`);
  Object.assign(unanswered, { body: '' });
  if (!response.ok) throw new Error('Refused: ' + await response.text());
  const answer = await response.json();
  if (!answer.accepted) throw new Error('Refused: ' + answer.reason);
  return answer.reason;
}
