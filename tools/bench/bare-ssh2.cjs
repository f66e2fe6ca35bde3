// The least that an SSH client in Node can do: connect to each host, read its file, and write it back with FROM as TO.
const { readFileSync } = require("node:fs");
const { Client } = require("ssh2");

const [from = "", to = ""] = process.argv.slice(2);

/** @type {(client: Client, command: string, input: string) => Promise<string>} */
const exec = (client, command, input) =>
  new Promise((resolve, reject) => {
    client.exec(command, (error, channel) => {
      if (error) return reject(error);
      let output = "";
      channel.on("data", (/** @type {Buffer} */ chunk) => (output += chunk)).on("close", () => resolve(output));
      channel.end(input);
    });
  });

for (const { connection } of JSON.parse(readFileSync("targets.json", "utf8"))) {
  const client = new Client();
  client.on("ready", async () => {
    const content = await exec(client, "cat /etc/ttys", "");
    await exec(client, "cat >/etc/ttys", content.replaceAll(from, to));
    client.end();
  });
  client
    .connect({ ...connection, username: "root", privateKey: readFileSync(connection.privateKeyPath) })
    .setNoDelay(true);
}
