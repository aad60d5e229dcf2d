import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** Serves what `routes(url)` gives by path, on loopback: bytes, or else a value as JSON. Adds each path to `asked`. */
export async function registry(routes, asked = []) {
  const server = createServer((request, response) => {
    asked.push(request.url);
    const body = routes(url)[decodeURIComponent(request.url)];
    if (body === undefined) response.writeHead(404).end();
    else if (Buffer.isBuffer(body)) response.end(body);
    else if (typeof body === "string") response.writeHead(200, { "content-type": "text/html" }).end(body);
    else response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${server.address().port}`;
  onTestFinished(() => void server.close());
  return url;
}
