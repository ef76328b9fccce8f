// A plain static host on loopback. It serves from a sub-path, with no special header.

import { createReadStream, existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";

const SUB_PATH = "/some/where/";
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml", ".png": "image/png" };

export const BUILT = process.env.TONESCOPE_WEB ?? fileURLToPath(new URL("../../dist/web", import.meta.url));

export class Site {
  /** While it is down, every connection is cut. */
  isDown = false;
  /** It may give a file's text in place of the built one, or null for none. @type {(name: string) => string | null | undefined} */
  override = () => undefined;
  /** The built file that a name stands for. */
  alias = (/** @type {string} */ name) => name;
  server = createServer((request, response) => {
    if (this.isDown) return void request.socket.destroy();
    const path = normalize(new URL(request.url ?? "", "http://host").pathname);
    const name = path.slice(SUB_PATH.length) || "index.html";
    const text = this.override(name);
    const file = join(BUILT, this.alias(name));
    if (!path.startsWith(SUB_PATH) || text === null || !(text || (existsSync(file) && statSync(file).isFile()))) {
      return void response.writeHead(404).end();
    }
    response.setHeader("Content-Type", TYPES[extname(name)] ?? "application/octet-stream");
    if (text) response.end(text);
    else createReadStream(file).pipe(response);
  });

  async start() {
    await new Promise((resolve) => this.server.listen(0, "127.0.0.1", () => resolve(undefined)));
    return this;
  }

  url(host = "localhost") {
    const { port } = /** @type {import("node:net").AddressInfo} */ (this.server.address());
    return `http://${host}:${port}${SUB_PATH}`;
  }

  /** @param {string} name */
  built(name) {
    return readFileSync(join(BUILT, name), "utf8");
  }

  stop() {
    this.server.close();
    this.server.closeAllConnections();
  }
}
