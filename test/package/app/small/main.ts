import { createClient } from 'hyperquext/client';

const query = new URLSearchParams(location.search);

createClient({ cache: query.has('cache') ? 'memory' : undefined })('/user')
  .json()
  .then(JSON.stringify, String)
  .then((text) => (document.title = text));
