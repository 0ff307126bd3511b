// Test files share a worker's modules, since importing the service anew takes longer than most files' tests. So a
// support module cannot call `afterAll` as it is imported: that would reach the first file alone.

const cleanUps = [];

/** Undoes something once the tests of the present file are over. The last thing to be set up is undone first. */
export const atFileEnd = (cleanUp) => void cleanUps.push(cleanUp);

export async function endFile() {
  const failures = [];
  for (const cleanUp of cleanUps.splice(0).reverse()) {
    try {
      await cleanUp();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}
