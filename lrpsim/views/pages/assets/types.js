// The data that lrpsim/views/pages/player.py writes. A node is the index of a place: customers first, then depots.

/** @typedef {[number, number]} Point */
/** @typedef {{url: string, most_zoom: number}} Tiles */
/** @typedef {[time: number, level: number][]} Levels Each level holds from its time on. */
/** @typedef {number[] | {mean: number, sd: number}} FuzzySet Four corners, or a bell. */
/** @typedef {Record<string, [name: string, set: FuzzySet][]>} Controller */

/**
 * @typedef {object} Plan
 * @property {number[][]} routes For each vehicle, its depot and then its stops.
 * @property {number[]} capacities
 * @property {boolean[]} isOpen Whether each route ends at its last customer.
 */

/**
 * @typedef {object} Places
 * @property {Point[]} points The longer side of the map runs from 0 to 1.
 * @property {string[]} ids
 * @property {(string | null)[]} names
 * @property {string[]} labels Short texts for the map, of which no two are alike.
 * @property {number} customers How many of the places are customers.
 * @property {(string | null)[]} sizes The size of each depot, or null if it was not chosen.
 * @property {Record<string, Point[]>} lines The road between two nodes, by a key such as "3 7".
 * @property {string[]} palette
 * @property {[length: number, unit: string]} ruler
 * @property {[left: number, bottom: number, extent: number, squeeze: number]} frame
 * @property {[kind: string, parts: Point[][], name: string][]} shapes
 * @property {boolean} isGeographic
 * @property {Tiles | null} tiles
 * @property {string} credit
 */

/** @typedef {Places & Plan} Network All that a map needs. */

/**
 * @typedef {object} Rules
 * @property {string} name
 * @property {number} origin The time from which the page counts.
 * @property {boolean} clock Whether times are minutes after midnight.
 * @property {string | null} currency
 * @property {Record<string, string>} costWords
 * @property {Record<number, [opens: number | null, closes: number | null][]>} windows
 * @property {Controller} controller
 */

/** @typedef {Network & Rules} Scenario */

/**
 * @typedef {object} Reasons Why a fuzzy controller decided as it did.
 * @property {[name: string, value: number][]} inputs
 * @property {[premise: string, conclusion: string, strength: number][]} rules
 * @property {number} preference
 * @property {number} threshold
 */

/**
 * @typedef {object} EventData
 * @property {number} time
 * @property {string} kind
 * @property {number | null} vehicle
 * @property {string} text
 * @property {number | null} node Where the event is marked on the map.
 * @property {number} [customer] The customer whom the event is about.
 * @property {number} [cost]
 * @property {string} [costKind]
 * @property {boolean} [failure] Whether it is a refill, a service failure or a disruption.
 * @property {boolean} [restock] Whether a driver's decision is to go to the depot first.
 * @property {number} [sent] The vehicle that a dispatcher sends to the nodes `sentTo`.
 * @property {number[]} [sentTo]
 * @property {Reasons | null} [fuzzy]
 */

/** @typedef {EventData & {index: number}} DayEvent */
/** @typedef {[index: number, time: number, x: number, y: number, load: number, activity: string, collected?: number]} WaypointData */
/** @typedef {[ordered: number | null, delivered: number, lost: number, collected?: number, late?: number]} Order */
/** @typedef {{node: number, stock: Levels, queue: Levels, outages: [from: number, to: number][]}} DepotLevels */
/** @typedef {{index: number, title: string, text: string[], header: string[], rows: string[][]}} Weighing */

/**
 * @typedef {object} Outcome What a real day and a changed day both have. Under daily routes, they also have a plan.
 * @property {string} name
 * @property {string} note
 * @property {number} total
 * @property {[text: string, index: number | null][]} story
 * @property {DepotLevels[]} depots
 * @property {Record<number, number[]> | null} visits The customers of each vehicle, if a dispatcher has changed them.
 * @property {Record<number, Order | null>} orders
 * @property {Record<number, WaypointData[] | null>} tracks
 * @property {Weighing | null} weighing
 */

/**
 * @typedef {object} Change
 * @property {string} question
 * @property {string} answer
 * @property {[side: number, index: number]} parts The first event that differs, in the real (0) or changed (1) day.
 * @property {(EventData | [first: number, count: number])[]} events A pair stands for a run of the real day's events.
 */

/** @typedef {Outcome & Partial<Plan> & Change} BranchData It has only the orders and tracks that differ. */

/**
 * @typedef {object} Course
 * @property {number} replication
 * @property {string} label
 * @property {string} policy
 * @property {EventData[]} events
 * @property {BranchData[]} branches
 * @property {boolean} opensBranch
 * @property {number | null} followed The vehicle that the player follows at first.
 */

/** @typedef {Outcome & Partial<Plan> & Course} DayData */
/** @typedef {Partial<Network> & {days: DayData[], title: string, colour: string}} Contender */
/** @typedef {Scenario & {days: DayData[]}} ReplayData */
/** @typedef {Scenario & {sides: Contender[], dayNames: string[], dayLabels: string[]}} ComparisonData */

export {};
