// What the topics "data" and "rules" send.

/** @import { Network } from "../../../../views/pages/assets/types.js" */

/**
 * @typedef {object} Blank A value that the user gives to a choice.
 * @property {string[]} key Where it goes in the choice's settings.
 * @property {"number" | "text" | "words" | "ids" | "column" | "table"} kind
 * @property {string} label
 * @property {string} pattern A text in which the value takes the place of {}.
 * @property {string} example
 * @property {string} [unit]
 * @property {string[]} [names]
 */

/** @typedef {{label: string, settings: Record<string, any>, blanks: Blank[]}} Choice */
/** @typedef {Choice & {value: string, text: string}} MenuChoice */

/**
 * @typedef {object} Finding An error, a question, a warning or a note.
 * @property {"error" | "question" | "warning" | "note"} kind
 * @property {string} message
 * @property {string | null} file
 * @property {number | null} row
 * @property {string | null} column
 * @property {Choice[]} choices
 * @property {{header: string, text: string, isWrong: boolean}[]} [cells]
 * @property {string | null} [field] The setting that it is about.
 */

/**
 * @typedef {object} Source A file or a sheet.
 * @property {string} name
 * @property {string} title
 * @property {string} use
 * @property {boolean} isUndecided
 * @property {string[]} likely
 * @property {string[][]} firstRows
 * @property {string | null} encoding Unless the text is Unicode.
 * @property {string} problem
 */

/** @typedef {"field" | "unit" | "period"} Aspect */
/**
 * @typedef {{header: string, examples: string[], is_used: boolean, menus: Partial<Record<Aspect, MenuChoice[]>>}
 *   & Record<Aspect, string | null>} Column
 */
/** @typedef {{kind: string, title: string, file: string, size: string, columns: Column[], unlisted: number}} Table */

/**
 * @typedef {object} Review
 * @property {Source[]} sources
 * @property {Finding[]} problems
 * @property {number} unlisted The number of further errors.
 * @property {string[]} answers
 * @property {Table[]} tables
 * @property {string[]} ids The rows that could be depots.
 * @property {Network | null} network
 * @property {[string, string][]} facts
 * @property {Finding[]} notes
 * @property {Finding[]} warnings
 * @property {string} command
 */

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {string} explanation
 * @property {"number" | "text" | "menu" | "switch" | "names" | "list" | "lines" | "rows"} kind
 * @property {[string, string][]} options
 * @property {string} text
 * @property {string[]} names
 * @property {string} default
 * @property {string} source Says which table gives the values, if one does.
 * @property {{key: string, label: string, example: string, is_needed: boolean}[]} columns Only with the kind "rows".
 * @property {string[][]} rows
 * @property {string} unit
 * @property {[string, string][]} suffixes The units that may be written behind the number.
 * @property {string} suffix
 */

/**
 * @typedef {object} Form
 * @property {{title: string, isCommon: boolean, fields: Field[]}[]} groups
 * @property {Finding[]} problems
 * @property {string[]} depots
 * @property {boolean} isRead Whether the tables could be read, so that the units and the depots are known.
 * @property {number} undecided The number of tables that wait to be given a use.
 */

export {};
