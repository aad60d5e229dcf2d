/** Every common CI service sets the variable `CI`. */
export const isInCi = (): boolean => !/^(?:|0|false)$/i.test(process.env.CI ?? "");
