// Runs cachecore off the page's thread, so that the page can stop it.
import { loadPyodide } from "./pyodide/pyodide.mjs";

// Pyodide reports no progress, so count the bytes of what it fetches.
let loaded = 0;
const plainFetch = fetch;
self.fetch = async (...request) => {
  const response = await plainFetch(...request);
  if (!response.ok) throw new Error(`${response.url} gave status ${response.status}`);
  const counter = new WritableStream({ write: (bytes) => postMessage({ loaded: (loaded += bytes.length) }) });
  response.clone().body.pipeTo(counter);
  return response;
};
// Pyodide only logs some failures to load, and then waits for ever.
const fail = (error) => postMessage({ failure: String(error) });
self.onunhandledrejection = (event) => fail(event.reason);

try {
  const [pyodide, sources] = await Promise.all([
    loadPyodide(),
    plainFetch("cachecore.zip", { cache: "no-cache" }).then((response) => response.arrayBuffer()),
  ]);
  pyodide.unpackArchive(sources, "zip");
  const { answer } = pyodide.pyimport("cachecore.book.live.answers");
  self.onmessage = ({ data }) => {
    try {
      postMessage(JSON.parse(answer(JSON.stringify(data))));
    } catch (error) {
      fail(String(error).trim().split("\n").at(-1));
    }
  };
  postMessage({ ready: true });
} catch (error) {
  fail(error);
}
