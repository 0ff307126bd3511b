/** For a member of an answer that is absent rather than empty. */
export const ifAny = <T>(list: T[] = []): T[] | undefined => (list.length > 0 ? list : undefined);
