import * as z from "zod";

const word = z.string().regex(/^[^\s\0]+$/);
const words = z.array(word).readonly();

/** A line that the host watches come up. */
const watched = z.object({
  name: word,
  terminal: word,
  /** The last word of its command, which for getty is the class; `*` for any. */
  argument: word,
  /**
   * `prompt`: getty has its terminal. `getty`: that, or it waits for a carrier. `program`: it stays up under init.
   * `named`, where init's children cannot be seen: some process that names the line stays up.
   */
  proof: z.enum(["prompt", "getty", "program", "named"]),
  /** `each` must come up. Of those with `one`, any one will do. */
  need: z.enum(["each", "one"]),
});

/** All that the host needs in order to try a write and undo it. The record holds it, in case that is cut off. */
export const trialSchema = z.object({
  /** The lines that init starts, stops and restarts. A child that init is throttling does neither of the last two. */
  starting: words,
  stopping: words,
  renewed: words,
  /** Lines on one port, where a getty is about to start or end. */
  shared: words,
  /** Lines whose getty is ended for a program of another kind, which init would leave running after an undo. */
  programs: words,
  /** Terminals where getty logs someone in by itself, so that a session there is nobody's. */
  unattended: words,
  watched: z.array(watched).readonly(),
  /** What must be seen to work again after an undo. */
  restored: z.array(watched).readonly(),
});

export type Watched = z.infer<typeof watched>;
export type Trial = z.infer<typeof trialSchema>;

export const NO_TRIAL: Trial = {
  starting: [],
  stopping: [],
  renewed: [],
  shared: [],
  programs: [],
  unattended: [],
  watched: [],
  restored: [],
};
