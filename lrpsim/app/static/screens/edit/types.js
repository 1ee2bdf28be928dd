// The data that lrpsim/app/topics/editing sends.

/** @import { Network, Plan } from "../../../../views/pages/assets/types.js" */
/** @import { Section } from "../../types.js" */

/**
 * @typedef {object} Setting What stays the same while a design is changed.
 * @property {Network} network
 * @property {boolean} isDaily
 * @property {string} kept What reoptimising keeps.
 * @property {string} name A name for the new design.
 */

/**
 * @typedef {object} Comparison
 * @property {{kind: "broken" | "better" | "worse" | "mixed", text: string} | null} verdict
 * @property {Section} figures
 * @property {string} command
 */

/**
 * @typedef {object} Draft
 * @property {string} origin It changes if the run folder does.
 * @property {string} revision
 * @property {number} position How many changes are in force.
 * @property {number} last How many there are with those that were undone.
 * @property {string} account The latest change, in words.
 * @property {Plan & Partial<Network>} plan
 * @property {{offers: string[], offer: number | null, load: string, whyFixed: string | null}[]} depots
 * @property {{vehicle: string | null, fullness: number}[]} routes
 * @property {string[]} broken
 * @property {string[]} findings
 * @property {string} basis On which days the figures rest.
 * @property {Comparison} againstPrevious
 * @property {Comparison} againstSaved
 */

/** @typedef {(name: string, keywords: Record<string, unknown>) => void} Change It calls one of the topic's functions. */

export {};
