export const VIDEO_ERRORS = {} as const;
