// The data that lrpsim/app/topics/solving.py sends.

/** @import { Network } from "../../../../views/pages/assets/types.js" */
/** @import { Problem, Section } from "../../types.js" */

/**
 * @typedef {object} Prepared If the scenario cannot be read, it has only `unread`.
 * @property {Problem[]} [unread]
 * @property {Network} network
 * @property {string} size
 * @property {string[]} obstacles
 * @property {string[]} suspicions
 * @property {number[]} seconds For a quick, a normal and a thorough search.
 * @property {boolean} hasOwnLimit Whether the rules say how long to search.
 * @property {boolean} isOfAWeek Whether the customers have different delivery days.
 * @property {boolean} isDaily
 * @property {string} name
 * @property {string} fingerprint
 */

/** @typedef {{name: string, seconds?: number, start_run?: string, start_key?: string}} Search */
/** @typedef {{inputs: string, plan: Partial<Network>, size: string, cost: string | null}} Preview */

/**
 * @typedef {object} Result
 * @property {string} run
 * @property {string} inputs The scenario's fingerprint when the search began.
 * @property {string} fingerprint That of the run folder.
 * @property {string} lead
 * @property {[title: string, value: string, remark: string][]} headlines
 * @property {string[]} warnings
 * @property {Section[]} sections
 * @property {boolean} repeats Whether `command` finds the same design again.
 * @property {string} command
 * @property {string} exactCommand It simulates the saved design.
 */

export {};
