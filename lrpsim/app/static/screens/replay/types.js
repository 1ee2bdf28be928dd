// The data of lrpsim/app/topics/replaying.py.

/** @import { ReplayData } from "../../../../views/pages/assets/types.js" */
/** @import { Section } from "../../types.js" */

/**
 * @typedef {object} Choices What the design and its scenario allow.
 * @property {boolean} varies Whether simulated days differ from each other.
 * @property {string[]} dates
 * @property {string[]} kinds The kinds of change.
 * @property {boolean} needsPrice Whether a depot can only close once a lost unit has a price.
 * @property {boolean} canWeigh
 * @property {{amount: string | null, time: string | null, currency: string | null}} units
 */

/**
 * @typedef {object} Wish What the user wants to see.
 * @property {string} day A number, or typical, bad or worst.
 * @property {string} [date] It takes the place of `day`.
 * @property {string[]} changes As the command line takes them.
 * @property {number} [price]
 * @property {string} [weigh]
 */

/**
 * @typedef {object} Played
 * @property {ReplayData} player
 * @property {string} command
 * @property {{text: string, words: string, whyIdle: string | null}[]} changes
 * @property {Section | null} difference
 * @property {Section[]} vehicles
 * @property {{name: string, changes: string[]}[]} suggestions
 */

export {};
