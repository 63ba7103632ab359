/** Has the host take back the page of history that is done, and lend the next. */
export declare function turnPage(): void;
