import type { Job } from '../input/job.js';
import type { CountRecipe } from './count.js';
import type { FindRecipe } from './find.js';
import type { GrepRecipe } from './grep.js';

/** A job as plain data, from which each thread makes its own. */
export type Recipe = FindRecipe | GrepRecipe | CountRecipe;

export async function createJob(recipe: Recipe): Promise<Job> {
  if (recipe.command === 'find') return (await import('./find.js')).createJob(recipe);
  if (recipe.command === 'grep') return (await import('./grep.js')).createJob(recipe);
  return (await import('./count.js')).createJob(recipe);
}
