import { JoseFault } from '../keys/jose/jose-fault.js';
import { toProblem } from '../platform/database/faults.js';
import { StartupError } from '../platform/startup-error.js';

/** What to tell the operator about an error that they can mend. Any other is thrown again, with its stack. */
export function faultsOf(error: unknown): string[] {
  if (error instanceof StartupError) return error.faults;
  if (error instanceof JoseFault) return [error.message];
  const problem = toProblem(error);
  if (!problem) throw error;
  return [problem.extras.cause ? `${problem.detail}: ${problem.extras.cause}` : problem.detail];
}
