/** Which views stand together, and what their options are called. The hub defines both. */

/**
 * @typedef {object} Place
 * @property {string} view
 * @property {string[]} first Its options that are always in sight.
 * @property {Record<string, unknown>} [defaults] Where the page's differ from the view's own.
 * @property {number} [widest] Of a view that grows downwards as it widens: in window heights.
 * @property {string} [hint]
 *
 * @typedef {object} Tab
 * @property {string} title
 * @property {string[]} shared The options that its views have in common.
 * @property {string} owner Of their values. Tabs with one owner keep in step.
 * @property {Place[]} places
 */

const ZOOM = "Ctrl-scroll or pinch to zoom, drag to pan, double-click to reset.";
const WEIGHTS = ["transitions", "fixation_duration", "saccade_length", "completion_time"].map(
  (metric) => `weight_${metric}`,
);

/** @type {Record<string, Tab>} */
export const TABS = {
  alpscarf: {
    title: "Alpscarf",
    owner: "dwells",
    shared: ["level", "min_dwell_ms", "palette", "salient"],
    places: [
      { view: "alpscarf", first: ["focus", "normalized", "plain"], hint: ZOOM },
      { view: "aoi_tree", first: [], hint: "Click a group or an AOI to mark it in red." },
    ],
  },
  ngrams: {
    title: "N-grams",
    owner: "dwells",
    shared: ["n", "level", "min_dwell_ms", "palette", "salient"],
    places: [
      {
        view: "ngram_bars",
        first: ["around"],
        defaults: { top: innerWidth > 1600 ? 20 : 12 },
        hint: "Click a bar to draw its pattern.",
      },
      {
        view: "pattern_graph",
        first: ["relation", "aoi"],
        widest: 0.9,
        hint: "Click an AOI to draw its patterns.",
      },
      { view: "ngram_matrix", first: [], widest: 0.8, hint: "Click a cell to compare that pair." },
      { view: "ngram_difference", first: ["a", "b"], defaults: { top: 5 } },
    ],
  },
  gaze: {
    title: "Gaze",
    owner: "stimulus",
    shared: ["opacity", "blur"],
    places: [
      { view: "saccade_plot", first: ["mode", "color"], widest: 0.95, hint: ZOOM },
      { view: "heatmap", first: [], widest: 0.8 },
      { view: "scanpath", first: ["participant"], widest: 0.8 },
    ],
  },
  similarity: {
    title: "Similarity",
    owner: "metrics",
    shared: ["linkage", ...WEIGHTS],
    places: [
      { view: "similarity_matrices", first: ["metric"], widest: 0.85 },
      { view: "stacked_matrix", first: ["order"], widest: 1.1 },
    ],
  },
  tables: { title: "Tables", owner: "tables", shared: [], places: [] },
};

/** The page sets these itself. */
export const NOT_OFFERED = ["scene", "width", "theme", "caption"];

/**
 * A label, and what stands for "left out". A key may be `view.option`.
 * @type {Record<string, [string, string?]>}
 */
export const LABELS = {
  a: ["Pair", "Least alike"],
  aoi: ["AOI", "Any"],
  around: ["Sort by", "Total"],
  b: ["and", "Least alike"],
  bins: ["Strips"],
  blur: ["Blur (px)"],
  color: ["Colour"],
  dissimilar: ["Mark cosines up to"],
  end: ["To (s)", "End"],
  first: ["Fixations of each trial"],
  growth: ["Mountain growth"],
  height_scale: ["Height scale"],
  last: ["Of a running trial, the last (s)", "All"],
  level: ["Level", "AOIs"],
  max_count: ["Highest total", "Any"],
  max_length: ["Longest (px)", "Any"],
  max_saccades: ["Most saccades"],
  min_count: ["Lowest total"],
  min_dwell_ms: ["Glitch filter (ms)"],
  min_length: ["Shortest (px)"],
  mode: ["Draw"],
  n: ["N"],
  opacity: ["Stimulus opacity"],
  order: ["Order by"],
  "alpscarf.order": ["Expected order, one AOI to a line"],
  participant: ["Participant", "Everyone"],
  patterns: ["Draw a pattern", "Choose…"],
  plain: ["Plain scarf"],
  relation: ["Pattern"],
  s_min: ["Shortest run, s_min", "As recorded"],
  salient: ["In red", "Nothing"],
  start: ["From (s)", "Start"],
  stretch: ["Stretch δ"],
  top: ["Most patterns"],
  w: ["Revisit length, w", "As recorded"],
  weight_completion_time: ["Time"],
  weight_fixation_duration: ["Fixations"],
  weight_saccade_length: ["Saccades"],
  weight_transitions: ["Weight of transitions"],
};

/** @type {Record<string, string>} Values that do not read well as they are. */
const WORDS = {
  all: "All four",
  aois: "AOIs",
  bluepurple: "Blue-purple",
  combined: "Weighted mix",
  greenblue: "Green-blue",
  hue: "Hue allocation",
  id: "Name",
  lines: "Guiding lines",
  ngram_similarity: "N-gram similarity",
  ngrams: "N-grams",
  orangered: "Orange-red",
  purplebluegreen: "Purple-blue-green",
  redpurple: "Red-purple",
  yellowgreenblue: "Yellow-green-blue",
  yelloworangered: "Yellow-orange-red",
};

/** @param {string} key */
export function inWords(key) {
  return WORDS[key] ?? key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
}
