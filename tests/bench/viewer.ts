// From SIGUSR2 on, asks for one URL again and again, and prints each status but 200. Arguments: the URL, how many
// clients, and a token.
const [url, clients, token] = Deno.args;

async function keepAsking() {
  for (;;) {
    const response = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
    if (!response.ok) console.log(`status ${response.status}`);
    await response.body.pipeTo(new WritableStream());
  }
}

Deno.addSignalListener("SIGUSR2", () => Array.from({ length: Number(clients) }, keepAsking));
setInterval(() => {}, 60_000);
console.log("ready");
