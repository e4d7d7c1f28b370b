import type { CountRecipe } from '../cli/commands/count.js';
import type { FindRecipe } from '../cli/commands/find.js';
import type { GrepRecipe } from '../cli/commands/grep.js';
import type { Job } from '../input/job.js';

/** A job as plain data, from which each thread makes its own. */
export type Recipe = FindRecipe | GrepRecipe | CountRecipe;

export async function createJob(recipe: Recipe): Promise<Job> {
  if (recipe.command === 'find') return (await import('../cli/commands/find.js')).createJob(recipe);
  if (recipe.command === 'grep') return (await import('../cli/commands/grep.js')).createJob(recipe);
  return (await import('../cli/commands/count.js')).createJob(recipe);
}
