import { randomInt } from "node:crypto";
import { createServer, type Server } from "node:net";
import { StartError } from "../../base/errors.js";

export const LOOPBACK = "127.0.0.1";

// Below every system's ephemeral range, so that no outgoing connection takes a port before the kernel binds it.
const FIRST = 12000;
const BLOCKS = 3000;
const BLOCK_SIZE = 6;

export interface Ports {
  numbers: number[];
  release(): void;
}

/** Five free ports. A sixth before them stays bound as a lock, so that other golden processes choose other ports. */
export async function reservePorts(): Promise<Ports> {
  for (let attempt = 0; attempt < 200; attempt++) {
    const first = FIRST + randomInt(BLOCKS) * BLOCK_SIZE;
    const lock = await listen(first);
    if (!lock) continue;
    const numbers = Array.from({ length: BLOCK_SIZE - 1 }, (_, index) => first + 1 + index);
    if (await areFree(numbers)) return { numbers, release: () => lock.close() };
    lock.close();
  }
  throw new StartError(`found no free ports on ${LOOPBACK}`);
}

export async function areFree(numbers: number[]): Promise<boolean> {
  const servers = await Promise.all(numbers.map(listen));
  await Promise.all(servers.map((server) => server && new Promise((resolve) => server.close(resolve))));
  return servers.every(Boolean);
}

function listen(port: number): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once("error", () => resolve(undefined));
    server.listen({ port, host: LOOPBACK, exclusive: true }, () => resolve(server.unref()));
  });
}
