/** The words of a space-separated parameter. Extra spaces and repeats mean nothing. */
export const words = (list = ''): string[] => [...new Set(list.split(' ').filter((word) => word !== ''))];
