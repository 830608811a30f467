// The socket to the server, which answers each message once and in order.

export class Refusal extends Error {}

const socket = new WebSocket(`ws://${location.host}/socket`);
const waiting = [];
const opened = new Promise((resolve) => socket.addEventListener("open", resolve));

export const closed = new Promise((resolve) => socket.addEventListener("close", resolve));

socket.addEventListener("message", (message) => {
  const answer = JSON.parse(message.data);
  const { resolve, reject } = waiting.shift();
  if ("refusal" in answer) reject(new Refusal(answer.refusal));
  else resolve(answer);
});

export async function ask(what, details = {}) {
  await opened;
  if (socket.readyState !== WebSocket.OPEN) throw new Refusal("the console is no longer running");
  socket.send(JSON.stringify({ ask: what, ...details }));
  return new Promise((resolve, reject) => waiting.push({ resolve, reject }));
}
