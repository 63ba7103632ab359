export const IMAGE_ERRORS = {} as const;
