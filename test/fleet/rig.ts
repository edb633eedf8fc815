import { once } from "node:events";
import { cpSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { tempFolder } from "../support/homes.ts";

/** The same settings and database, with a home folder of its own. */
export function otherMachine(environment, files = []) {
  const home = join(tempFolder(), "home");
  for (const file of files) cpSync(join(environment.PURSER_HOME, file), join(home, file));
  return { ...environment, PURSER_HOME: home };
}

/** Stands between a machine and the test's database, and fails as a network does. */
export async function databaseProxy(environment) {
  const url = new URL(environment.PURSER_DATABASE_URL);
  const upstream = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  let down = false;
  let trap = null;

  const proxy = createServer((near) => {
    if (down) return near.destroy();
    const far = connect(upstream).setNoDelay();
    let armed = false;
    let cut = false;
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    near.setNoDelay().on("close", () => cut || far.destroy());
    far.on("close", () => near.destroy());
    far.on("data", (bytes) => (cut ? near.destroy() : near.write(bytes)));
    near.on("data", (bytes) => {
      armed ||= trap !== null && bytes.includes(trap.after);
      if (armed && bytes.includes("commit\0")) {
        const { arrives } = trap;
        // The server's side stays open, as it does when nothing tells the server.
        [cut, armed, trap] = [true, false, null];
        if (!arrives) return near.destroy();
      }
      far.write(bytes);
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const setDown = (isDown) => {
    down = isDown;
    if (down) for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    setDown(true);
    proxy.close();
  });

  url.port = String(proxy.address().port);
  return {
    environment: { ...environment, PURSER_DATABASE_URL: url.href },
    setDown,
    /** Cuts the connection at the commit of the next transaction that sends this text. */
    loseCommit: (after, arrives) => {
      trap = { after, arrives };
    },
  };
}
