/**
 * The switches of the two shortcuts, the prepared writer and the fast lane. Tests turn them off to compare their results
 * with those of the general writer and reader, and read the counts. No user's code can reach this.
 */
export const shortcuts = { preparedWriter: true, fastLane: true, laneTaken: 0, laneLeft: 0 };
