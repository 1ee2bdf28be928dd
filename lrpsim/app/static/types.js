// The data that the server sends, and what the shell expects of a screen.

/**
 * @typedef {object} Problem An error, a question or a warning, as `Diagnostic.to_dict` writes it.
 * @property {string} message
 * @property {"error" | "question" | "warning" | "note"} kind
 * @property {string | null} [file]
 * @property {number | null} [row]
 * @property {string | null} [column]
 * @property {{meaning: string, settings: Record<string, any>}[]} [choices]
 */

/** @typedef {{title: string, header: string[], rows: string[][], rightAligned: boolean[], text: string[]}} Section */
/** @typedef {{name: string, changed: number}} Entry A file or a run folder, with the time of its last change. */
/** @typedef {{scenario: string, inputs: string}} Origin The scenario of a design, with the fingerprint that it had. */
/** @typedef {{stage?: string, done?: number, previews?: number} & Record<string, any>} Progress */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {string} topic
 * @property {string} name
 * @property {string} title
 * @property {Record<string, any>} arguments
 * @property {number} asked_at In seconds, as the `changed` of a file.
 * @property {"waiting" | "running" | "stopping" | "done" | "failed" | "cancelled" | "interrupted"} state
 * @property {Progress} progress `previews` counts the previews so far.
 * @property {string[]} warnings
 * @property {Problem[]} problems
 * @property {any} [result] Only `jobDetails` returns the result and the preview.
 * @property {any} [preview]
 */

/**
 * @typedef {object} Overview
 * @property {string} name The project's name.
 * @property {string} version
 * @property {Record<string, string>} examples The description of each example, by its name.
 * @property {Entry[]} tables
 * @property {Entry[]} scenarios
 * @property {(Entry & {origin?: Origin})[]} runs The newest is first, but those inside a set of results come last.
 * @property {Job[]} jobs The newest is first.
 * @property {Progress | null} compiling
 */

/**
 * @typedef {object} Screen
 * @property {() => void} [update] Called when the overview has changed, also through another tab or a command.
 * @property {() => void} [destroy]
 */

/**
 * A screen is mounted anew whenever the user chooses another scenario or design.
 * @typedef {(root: HTMLElement, app: import("./state.js").App) => Screen} Mount
 */

export {};
