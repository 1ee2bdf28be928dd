// Calls to the server. Every address is relative, so it carries the token.

/** @import { Job, Overview, Problem } from "./types.js" */

const NO_SERVER =
  "The app has stopped. Your work is saved. Start lrpsim app again, and open the address that it prints.";

/** The server could not do what was asked, and `problems` say why. */
export class Refusal extends Error {
  /**
   * @param {Problem[]} problems
   * @param {number} status The HTTP status, or 0 if the server is gone.
   */
  constructor(problems, status) {
    super(problems.map((problem) => problem.message).join(" "));
    this.problems = problems;
    this.status = status;
  }
}

/**
 * @param {string} address
 * @param {RequestInit} [options]
 */
async function request(address, options) {
  const response = await fetch(address, options).catch(() => undefined);
  // An app that was started again on the same port has a new token.
  if (!response || response.status === 403) throw new Refusal([{ message: NO_SERVER, kind: "error" }], 0);
  const body = await response.json();
  if (!response.ok) throw new Refusal(body.problems, response.status);
  return body;
}

/**
 * @param {string} address
 * @param {object} body
 */
function post(address, body = {}) {
  return request(address, { method: "POST", body: JSON.stringify(body) });
}

/** @returns {Promise<Overview>} */
export function overview() {
  return request("api/overview");
}

/**
 * Run one of a topic's short functions. Throws a Refusal.
 * @param {string} name As in "data/understand".
 * @param {object} keywords
 * @returns {Promise<{result: any, warnings: string[]}>}
 */
export function call(name, keywords = {}) {
  return post(`api/calls/${name}`, keywords);
}

/**
 * Start one of a topic's long functions, and return the job's id.
 * @param {string} name As in "solving/solve".
 * @param {string} title What the user sees while it runs.
 * @param {object} keywords
 * @returns {Promise<string>}
 */
export async function startJob(name, title, keywords) {
  const [topic, job] = name.split("/");
  return (await post("api/jobs", { topic, name: job, title, arguments: keywords })).id;
}

/**
 * @param {string} id
 * @returns {Promise<Job>}
 */
export function jobDetails(id) {
  return request(`api/jobs/${id}`);
}

/**
 * End a job. "stop" keeps what it has found, and "cancel" ends it at once.
 * @param {string} id
 * @param {"stop" | "cancel"} how
 */
export function endJob(id, how) {
  return post(`api/jobs/${id}/${how}`);
}

/**
 * Put a file into the project. Without `mayReplace`, a name that is taken is refused with the status 409.
 * @param {File} file
 */
export function upload(file, mayReplace = false) {
  return request(`files/${encodeURIComponent(file.name)}${mayReplace ? "?replace" : ""}`, {
    method: "PUT",
    body: file,
  });
}

/**
 * Return the address of a file of the project.
 * @param {string} name
 */
export function fileAddress(name, asDownload = false) {
  return `files/${name.split("/").map(encodeURIComponent).join("/")}${asDownload ? "?download" : ""}`;
}
