/** The median, unless `share` says otherwise. @param {number[]} values @param {number} [share] */
export const quantile = (values, share = 0.5) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)] ?? NaN;
